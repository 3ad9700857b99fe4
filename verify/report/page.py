"""index.html: one page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Mapping
from importlib.resources import files

from verify.errors import printable
from verify.report.escaping import shown
from verify.report.tables import grid, rate_grids
from verify.results import WORST_FIRST, Finding, Results
from verify.version import __version__


def page(results: Results, pictures: Mapping[int, bytes]) -> str:
    """`pictures` has a PNG for the `id` of each figure that is to be shown."""
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters.update(shown=shown, grid=grid, rate_grids=rate_grids)
    template = environment.from_string((files(__package__) / "page.html").read_text("utf-8"))

    def picture(figure: object) -> str | None:
        png = pictures.get(id(figure))
        return None if png is None else base64.b64encode(png).decode()

    sections = sorted(results.sections, key=lambda section: WORST_FIRST.index(section.verdict))
    # Each pair of the ladder has its findings in its section, so the top names a cause once.
    by_pair = any(section.overview for section in sections)
    causes: dict[object, list[Finding]] = {}
    for finding in results.diagnosis:
        causes.setdefault(finding.cause if by_pair else finding, []).append(finding)
    return printable(
        template.render(
            results=results,
            sections=sections,
            causes=causes.values(),
            picture=picture,
            worst_first=lambda checks: sorted(checks, key=lambda c: WORST_FIRST.index(c.verdict)),
            tally=lambda checks: tally(Counter(check.verdict for check in checks)),
            all_checks=[check for section in sections for check in section.checks],
            version=__version__,
        )
    )


def tally(counts: Mapping[str, int]) -> str:
    """Such as `2 fail, 40 pass`."""
    parts = [f"{counts[verdict]} {verdict}" for verdict in WORST_FIRST if counts.get(verdict)]
    return ", ".join(parts) or "nothing checked"
