"""Results as terminal tables. Everything goes through `Text`, so nothing is read as markup."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from verify.errors import printable
from verify.report.escaping import shown
from verify.report.page import by_theme
from verify.report.spelling import encodable
from verify.report.tables import Grid, grid, rate_grids
from verify.results import Check, Results, Section, tally

if TYPE_CHECKING:
    import pandas as pd

_STYLES = {"pass": "green", "fail": "bold red", "inconclusive": "yellow", "skipped": "dim"}
_WIDTH_IN_LOGS = 160


def _console() -> Console:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = max(console.width, _WIDTH_IN_LOGS)
    return console


def show_frames(frames: "Mapping[str, pd.DataFrame]", ending: str) -> None:
    console = _console()
    for title, frame in frames.items():
        groups = {title.capitalize(): frame}
        if "theme" in frame:
            themes = frame.groupby("theme", sort=False)
            groups = {f"{title.capitalize()}: {k}": own.drop(columns="theme") for k, own in themes}
        for heading, own in groups.items():
            rows = [[shown(value) for value in row] for row in own.itertuples(index=False)]
            _show_grid(console, (heading, list(own.columns), rows), right=False)
    console.print(_text(ending), soft_wrap=True)


def show_glance(results: Results, out: Path | None) -> None:
    """The ladder's overview. Only a terminal gets long lines broken, so logs can be searched."""
    from verify.report.glance import WIDTH, glance  # `run` has no use for it

    console = Console(highlight=False)
    width = max(console.width, WIDTH) if console.is_terminal else WIDTH
    console.print()  # sets the cause off from what came before
    for line in glance(results, out, "--verbose lists every check.", width):
        broken = console.is_terminal and not line.verbatim
        text = Text("\n".join(line.wrapped(width)) if broken else line.text)
        text.stylize(_STYLES.get(line.lead, "bold"), 0, len(line.lead))
        if line.verbatim:
            for verdict, style in _STYLES.items():
                text.highlight_regex(rf"(?<=  ){verdict}\b", style)
        console.print(text, soft_wrap=True)


def show(results: Results, out: Path | None, *, brief: bool = False) -> None:
    console = _console()
    themes = by_theme(results.sections)
    for section in (section for group in themes.values() for section in group):
        _show_section(console, section, brief)
    if brief:
        _show_conclusions(console, themes)
    for finding in results.diagnosis:
        line = Text.assemble((f"{finding.cause}: ", "bold"), printable(finding.evidence))
        console.print(line, soft_wrap=True)
    for note in results.notes:
        console.print(_text(note), soft_wrap=True)
    counts = tally(results.every_check)
    where = f" Report: {out / 'index.html'}" if out else ""
    ending = Text.assemble(_verdict(results.verdict), printable(f" ({counts}).{where}"))
    console.print(ending, soft_wrap=True)


def _show_conclusions(console: Console, themes: Mapping[str, Sequence[Section]]) -> None:
    sections = [section for group in themes.values() for section in group]
    verdicts = max(len(section.verdict) for section in sections)
    names = min(max(len(section.name) for section in sections), 24)
    for theme, group in themes.items():
        table = Table.grid(padding=(0, 2))
        for width in (verdicts, names, None):
            table.add_column(width=width, overflow="fold")
        for section in group:
            gist = section.conclusion or tally(section.checks)
            table.add_row(_verdict(section.verdict), _text(section.name), _text(gist))
        console.print(*[_text(theme, "bold")] * bool(theme), table, "", sep="\n")


def _show_section(console: Console, section: Section, brief: bool) -> None:
    # In brief, a study's conclusion stands for what it skipped.
    hidden = ("pass", "skipped" if section.conclusion else "") if brief else ()
    checks = [check for check in section.checks if check.verdict not in hidden]
    if brief and not checks:
        return
    console.print(_text(section.title or section.name, "bold"), "", sep="\n")
    if not brief:
        for paragraph in filter(None, [section.conclusion, *section.text]):
            console.print(_text(paragraph), "", sep="\n")
        tables = [grid(table) for table in section.tables if table.shown]
        for table in (*rate_grids(section.rates), *tables):
            _show_grid(console, table)
    if checks:
        _show_checks(console, checks)
    for gap in section.overview.gaps if section.overview else ():
        line = f"Not checked: {', '.join(gap.names)}. {gap.why} {gap.remedy}"
        console.print(_text(" ".join(line.split())), soft_wrap=True)


def _show_grid(console: Console, content: Grid, right: bool = True) -> None:
    title, headers, rows = content
    table = _table(headers, right)
    for row in rows:
        table.add_row(*map(_text, row))
    console.print(_text(title, "italic"))
    console.print(table)
    console.print()


def _show_checks(console: Console, checks: Sequence[Check]) -> None:
    table = _table(["verdict", "subject", "check", "observed", "target or limit", "why"])
    for check in checks:
        figures = (shown(check.observed, 4), shown(check.expected, 4))
        cells = (check.subject, check.name, *figures, check.message)
        table.add_row(_verdict(check.verdict), *map(_text, cells))
    console.print(table)
    console.print()


def _table(headers: list[str], right: bool = False) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        # Folded, never cut short: a number with its exponent missing is a wrong number.
        table.add_column(_text(header), justify="right" if right else "left", overflow="fold")
    return table


def _text(text: str, style: str = "") -> Text:
    # Spelt before the columns are measured.
    return Text(encodable(printable(text), getattr(sys.stdout, "encoding", "") or "utf-8"), style)


def _verdict(verdict: str) -> Text:
    return Text(verdict, _STYLES[verdict])
