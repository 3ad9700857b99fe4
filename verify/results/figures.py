"""Descriptions of figures. Checks say what to show; only the report knows how to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from verify.arrays import Bools, Floats

Numbers: TypeAlias = Sequence[float] | Floats


@dataclass(frozen=True)
class Series:
    label: str
    """Without one, it has the colour of the series before it, and is not in the legend."""
    x: Numbers
    y: Numbers
    style: Literal["marked", "line", "dashed", "paired", "points"] = "marked"
    """`paired` is dashed, in the colour of the series before it."""
    slope: float | None = None
    """Drawn as a triangle under the finest step of a log-log plot."""


@dataclass(frozen=True)
class Guide:
    """A labelled threshold or target."""

    label: str
    value: float
    axis: Literal["x", "y"] = "y"


@dataclass(frozen=True)
class Curves:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    guides: Sequence[Guide] = ()


@dataclass(frozen=True)
class Cells:
    """Polygons [polygon, point, 2], drawn in order, so that later ones hide earlier ones."""

    title: str
    polygons: Floats
    values: Floats | None = None
    value_label: str = ""
    value_range: tuple[float, float] | None = None
    nodes: Floats | None = None
    ghost: Floats | None = None
    """Dashed outlines, such as the undeformed shape."""
    lines: Floats | None = None
    """Segments [k, 2, 2] that stand out."""
    lines_label: str = ""


@dataclass(frozen=True)
class Forces:
    """A body of about unit size on the page, with its supports and nodal forces."""

    title: str
    polygons: Floats
    nodes: Floats
    """[N, 2]"""
    fixed: Bools
    """[N, c]"""
    forces: Floats
    """Relative to the largest: vectors [N, 2] on the page, or signed numbers [N, 1]."""
    largest: int
    """The node that has the largest force."""
    largest_label: str
    hidden: Floats | None = None
    """Outlines that lie behind the surface."""


@dataclass(frozen=True)
class HeatMap:
    """Values [y, x] over integer axes."""

    title: str
    x_label: str
    y_label: str
    x: Sequence[int]
    y: Sequence[int]
    values: Floats
    value_label: str


@dataclass(frozen=True)
class Entries:
    """Signed values of a square matrix, whose rows and columns have the same labels."""

    title: str
    labels: Sequence[str]
    values: Floats
    value_label: str
    negligible: float
    """Smaller values are not written, and get no strong colour."""


@dataclass(frozen=True)
class Histogram:
    title: str
    x_label: str
    edges: Numbers
    counts: Numbers
    guides: Sequence[Guide] = ()


Panel: TypeAlias = Curves | Cells | Forces | HeatMap | Entries | Histogram


@dataclass(frozen=True)
class Figure:
    name: str
    """With the section's name, the stem of the figure's files."""
    caption: str
    panels: Sequence[Panel]
    columns: int = 2
