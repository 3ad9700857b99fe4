"""Where the catalogue, the examples, the reference values and the templates of `init` are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

STUDIES = _ROOT / "studies"
EXAMPLES = _ROOT / "examples"
TEMPLATES = _PACKAGE / "templates"
REFERENCE = _ROOT / "reference"

THEMES = {
    "Foundations": ("quadrature", "worked-elements", "winkler-pile", "round-off", "patch"),
    "Convergence rates": (
        "bar", "poisson-1d", "poisson-2d", "poisson-3d", "plane-stress", "plane-strain",
        "axisymmetric", "solid", "hybrid", "p-refinement", "dealii-step-7",
    ),
    "Distortion, locking and singularities": (
        "trapezoids", "curved-boundary", "midside-shift", "distortion", "locking",
        "reentrant-corner",
    ),
    "Classic problems of elasticity": (
        "kirsch", "lame", "cook", "cantilever", "nafems-le1", "nafems-le10",
    ),
    "Beams, plates and shells": (
        "beam-locking", "plates", "scordelis-lo", "pinched-cylinder", "hemisphere", "twisted-beam",
    ),
    "Vibration, heat, stress recovery and orthotropy": (
        "eigenvalues", "nafems-fv32", "time-order", "nafems-t3", "nafems-t4", "nafems-le11",
        "stress-recovery", "orthotropic",
    ),
    "Splines": ("isogeometric", "t-splines"),
}  # fmt: skip
"""The catalogue's studies, in the order in which they are shown."""

THEME_OF = {name: theme for theme, names in THEMES.items() for name in names}
