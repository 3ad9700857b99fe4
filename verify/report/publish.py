"""Everything that `--out` holds."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from verify.report.escaping import file_stem
from verify.report.folder import Folder
from verify.report.latex import QUANTITIES_ACROSS, as_latex
from verify.report.machine import junit_xml, results_json
from verify.report.page import page
from verify.report.tables import as_csv, as_markdown, rate_grids
from verify.results import Results, rate_table
from verify.results.figures import Figure

ALWAYS_WRITTEN = ("index.html", "results.json", "junit.xml")
RATE_FILES = ("rates.csv", "rates.md", "rates.tex")

Mapper = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]


def require_free(out: str | Path | None, also: Iterable[str] = ()) -> None:
    """Refuse an unusable folder before the work, not after it."""
    if out is not None:
        Folder(out).require_free([*ALWAYS_WRITTEN, *also])


def publish(
    results: Results,
    out: str | Path | None,
    *,
    plots: bool = True,
    rates: bool = False,
    mapper: Mapper = map,
) -> Results:
    """Write the report, if there is a folder. `rates` asks for the rate files even if empty."""
    if out is None:
        return results
    texts = {"results.json": results_json(results), "junit.xml": junit_xml(results)}
    rows = [row for section in results.sections for row in section.rates]
    if rows or rates:
        markdown = "\n".join(map(as_markdown, rate_grids(rows)))
        latex = "\n".join(map(as_latex, rate_grids(rows, QUANTITIES_ACROSS)))
        texts.update(zip(RATE_FILES, (as_csv(rate_table(rows)), markdown, latex), strict=True))
    for name, table in results.saved_tables.items():
        texts[f"{file_stem(name)}.csv"] = as_csv(table)

    files, pictures = dict(results.files), {}
    figures = _named_figures(results) if plots else {}
    if figures:
        from verify.report.plots import render

        images = mapper(render, list(figures.values()))
        for (stem, figure), image in zip(figures.items(), images, strict=True):
            files.update({f"plots/{stem}.{suffix}": data for suffix, data in image.items()})
            pictures[id(figure)] = image["png"]
    texts["index.html"] = page(results, pictures)
    Folder(out).write(files | {name: text.encode(errors="replace") for name, text in texts.items()})
    return results


def _named_figures(results: Results) -> dict[str, Figure]:
    named: dict[str, Figure] = {}
    for section in results.sections:
        for figure in section.figures:
            stem = file_stem(f"{section.name}-{figure.name}")
            # Some file systems do not tell cases apart.
            while stem.casefold() in map(str.casefold, named):
                stem += "_"
            named[stem] = figure
    return named
