"""A small cut of matplotlib's font, from which a PDF takes its letters quickly.

Each PDF embeds only the letters that it uses. Picking them from six thousand took half of the time
of a figure.
"""

import os
from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib.font_manager import FontEntry, FontProperties, findfont, fontManager

_NAME = "femverify-sans"
_LETTERS = (
    *range(0x20, 0x100),  # Latin
    *range(0x391, 0x3CA),  # Greek
    *range(0x2070, 0x209D),  # superscripts and subscripts
    *map(ord, "ᵀᴴᴱᴸᴼᵇᵈᵏᵉᵒᶠᵍʰʲˢˣʸʳᵖᶻᶜᵢⱼᵣᵤᵥᵦᵧᵨᵩ"),  # FreeType measures these to place the digits
    *map(ord, "–—′−√∞∂∇≈≤≥"),
)


def font_families() -> list[str]:
    """The cut, and after it the whole font for other letters. A user's own font stays as it is."""
    families = list(mpl.rcParams["font.family"])
    whole = Path(findfont(FontProperties()))
    return [_NAME, *families] if whole.name == "DejaVuSans.ttf" and _has_cut(whole) else families


@cache
def _has_cut(whole: Path) -> bool:
    path = Path(mpl.get_cachedir()) / f"{_NAME}-{mpl.__version__}.ttf"
    try:
        if not path.is_file():
            _cut(whole, draft := path.with_suffix(f".{os.getpid()}"))
            draft.replace(path)  # another process must not read half a file
    except OSError:
        return False
    fontManager.ttflist.append(FontEntry(str(path), name=_NAME, weight=400, size="scalable"))
    return True


def _cut(whole: Path, path: Path) -> None:
    from fontTools import subset

    options = subset.Options(glyph_names=True, legacy_kern=True, notdef_outline=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]  # `kern` has the kerning too
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_LETTERS)
    with subset.load_font(whole, options) as font:
        cutter.subset(font)
        font.save(path)
