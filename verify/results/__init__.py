"""What a check, a study or a command found, as plain data that the report draws."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

from numpy.typing import NDArray

from verify.results.figures import Figure

if TYPE_CHECKING:
    import pandas as pd

Verdict: TypeAlias = Literal["pass", "fail", "inconclusive", "skipped"]
Cause: TypeAlias = Literal[
    "quadrature",
    "shape-functions",
    "node-order",
    "mapping",
    "strain",
    "constitutive",
    "body-load",
    "traction",
    "dirichlet",
    "assembly",
    "precision",
    "scale",
    "state",
    "output",
    "mass",
    "orientation",
    "thermal",
    "convection",
    "constraint",
    "time-stepping",
    "member-load",
    "release",
    "tangent",
    "objectivity",
    "crash",
    "unknown",
]

WORST_FIRST: tuple[Verdict, ...] = ("fail", "inconclusive", "pass", "skipped")


def passing(holds: object) -> Verdict:
    return "pass" if holds else "fail"


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """The worst of the verdicts; `skipped` if nothing was checked."""
    return min(verdicts, key=WORST_FIRST.index, default="skipped")


@dataclass(frozen=True)
class Check:
    name: str
    subject: str
    """What was judged: an element, a rule, a column."""
    verdict: Verdict
    observed: float | str | None = None
    expected: float | str | None = None
    message: str = ""
    fitted: float | None = None
    """Of a rate: the least-squares slope over the finest levels."""
    uncertainty: float | None = None
    """The standard error of `fitted`."""

    @classmethod
    def at_most(cls, name: str, subject: str, observed: float, limit: float, message: str) -> Self:
        return cls(name, subject, passing(observed <= limit), observed, limit, message)


def tally(checks: Iterable[Check]) -> str:
    """Such as `2 fail, 40 pass`."""
    counts = Counter(check.verdict for check in checks)
    parts = [f"{counts[verdict]} {verdict}" for verdict in WORST_FIRST if counts[verdict]]
    return ", ".join(parts) or "nothing checked"


@dataclass(frozen=True)
class Finding:
    cause: Cause
    evidence: str


@dataclass(frozen=True)
class RungSummary:
    name: str
    verdict: Verdict
    gist: str
    """A few words: which checks failed, the rates, or how many checks there were."""
    notes: Sequence[str] = ()
    """What the user should know though it is no failure, and why a check is undecided."""


@dataclass(frozen=True)
class Gap:
    """Rungs or checks that were not run, for one reason."""

    names: Sequence[str]
    why: str
    remedy: str = ""


@dataclass(frozen=True)
class Overview:
    """What the ladder found for one element and physics."""

    element: str
    physics: str
    findings: Sequence[Finding]
    rungs: Sequence[RungSummary]
    gaps: Sequence[Gap]
    rerun: str = ""
    """The line that sends the smallest failing request again, if that was kept."""


@dataclass(frozen=True)
class RateRow:
    """One line of rates.csv."""

    study: str
    element: str
    quantity: str
    h: float
    dofs: int | None
    error: float
    rate: float | None


@dataclass(frozen=True)
class Table:
    title: str
    columns: Mapping[str, Sequence[Any] | NDArray[Any]]
    name: str = ""
    """If given, the table is saved as `<name>.csv` and is in `Results.tables`."""
    shown: bool = True
    """False keeps a long table off the page and the terminal."""

    @classmethod
    def from_rows(cls, title: str, rows: Sequence[Mapping[str, Any]], name: str = "") -> Self:
        headers = dict.fromkeys(header for row in rows for header in row)
        return cls(title, {header: [row.get(header) for row in rows] for header in headers}, name)

    @property
    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(dict(self.columns))


@dataclass(frozen=True)
class Section:
    """One study, or one part of a command's findings."""

    name: str
    title: str = ""
    text: Sequence[str] = ()
    """Paragraphs of plain text."""
    equations: Sequence[str] = ()
    """Lines shown as they are, in a fixed-width font."""
    checks: Sequence[Check] = ()
    rates: Sequence[RateRow] = ()
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    overview: Overview | None = None
    conclusion: str = ""
    """What a study found, in a sentence or two."""
    theme: str = ""
    """Of a study from the catalogue."""

    @property
    def verdict(self) -> Verdict:
        return overall(check.verdict for check in self.checks)


@dataclass(frozen=True)
class Results:
    """What a command found. Public: `verdict`, `checks`, `rates`, `tables` and `diagnosis`."""

    title: str
    sections: Sequence[Section] = field(repr=False)
    diagnosis: Sequence[Finding] = ()
    """The likeliest cause first."""
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    """Further files for the output folder, by relative path."""
    notes: Sequence[str] = ()
    """About this run rather than its findings, and so for the terminal alone."""

    @property
    def verdict(self) -> Verdict:
        """`pass`, `fail` or `inconclusive`. Checking nothing is not a pass."""
        verdict = overall(section.verdict for section in self.sections)
        return "inconclusive" if verdict == "skipped" else verdict

    @property
    def every_check(self) -> list[Check]:
        return [check for section in self.sections for check in section.checks]

    @property
    def checks(self) -> "pd.DataFrame":
        """One row for each check."""
        rows = [
            {"study": section.name, **vars(check)}
            for section in self.sections
            for check in section.checks
        ]
        names = ["study", *(column.name for column in fields(Check))]
        return Table("Checks", {name: [row[name] for row in rows] for name in names}).frame

    @property
    def rates(self) -> "pd.DataFrame":
        """The contents of rates.csv."""
        frame = rate_table([row for section in self.sections for row in section.rates]).frame
        return frame.astype({"h": float, "dofs": "Int64", "error": float, "rate": float})

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """Every other table that is saved as CSV, by the stem of its file."""
        return {stem: table.frame for stem, table in self.saved_tables.items()}

    @property
    def saved_tables(self) -> dict[str, Table]:
        """By name. Where two studies give one name, the later table has its study's in front."""
        saved: dict[str, Table] = {}
        for section in self.sections:
            for table in (table for table in section.tables if table.name):
                taken = table.name in ("rates", *saved)
                saved[f"{section.name}-{table.name}" if taken else table.name] = table
        return saved


def rate_table(rows: Sequence[RateRow]) -> Table:
    names = [column.name for column in fields(RateRow)]
    return Table("Rates", {name: [getattr(row, name) for row in rows] for name in names})
