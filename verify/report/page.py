"""index.html: one page that needs no other file."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from typing import TypeVar

from verify.errors import printable
from verify.report.escaping import shown
from verify.report.tables import grid, rate_grids
from verify.results import WORST_FIRST, Check, Finding, Results, Section, tally
from verify.shipped import THEMES
from verify.version import __version__

Judged = TypeVar("Judged", Check, Section)


def page(results: Results, pictures: Mapping[int, bytes]) -> str:
    """`pictures` has a PNG for the `id` of each figure that is to be shown."""
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters.update(
        shown=shown, grid=grid, rate_grids=rate_grids, tally=tally, worst_first=_worst_first
    )
    environment.filters.update(wordy_columns=_wordy_columns)
    template = environment.from_string((files(__package__) / "page.html").read_text("utf-8"))

    def picture(figure: object) -> str | None:
        png = pictures.get(id(figure))
        return None if png is None else base64.b64encode(png).decode()

    themes = by_theme(results.sections)
    sections = [section for group in themes.values() for section in group]
    numbers = {id(section): number for number, section in enumerate(sections, 1)}
    # Each pair of the ladder has its findings in its section, so the top names a cause once.
    by_pair = any(section.overview for section in sections)
    causes: dict[object, list[Finding]] = {}
    for finding in results.diagnosis:
        causes.setdefault(finding.cause if by_pair else finding, []).append(finding)
    return printable(
        template.render(
            results=results,
            themes=themes,
            sections=sections,
            anchor=lambda section: f"section-{numbers[id(section)]}",
            causes=causes.values(),
            picture=picture,
            version=__version__,
        )
    )


def by_theme(sections: Sequence[Section]) -> dict[str, list[Section]]:
    """The catalogue's studies in its order, and then the rest, the worst first.

    Without any of the catalogue's, there is one group, which has no heading.
    """
    listed = {section.name: section for section in sections if section.theme}
    groups = {theme: [listed[n] for n in names if n in listed] for theme, names in THEMES.items()}
    groups["Other studies" if listed else ""] = _worst_first(s for s in sections if not s.theme)
    return {theme: group for theme, group in groups.items() if group}


def _wordy_columns(rows: Sequence[Sequence[str]]) -> set[int]:
    """Those that hold sentences rather than numbers."""
    return {place for row in rows for place, cell in enumerate(row) if len(cell) > 36}


def _worst_first(items: Iterable[Judged]) -> list[Judged]:
    return sorted(items, key=lambda item: WORST_FIRST.index(item.verdict))
