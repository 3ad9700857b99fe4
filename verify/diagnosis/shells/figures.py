"""The figure of a patch test that a plate's or shell's matrices fail."""

import numpy as np

from verify.checks.shells.mechanics.patch_tests import Miss
from verify.checks.shells.mechanics.sheets import RX, RY, U, V, W
from verify.diagnosis.explanation import STANDS_OUT
from verify.results.figures import Panel
from verify.results.mesh_pictures import force_picture

_PARTS = {
    "forces in the plane": [U, V],
    "forces along the normal": [W],
    "moments, as vectors": [RX, RY],
}


def out_of_balance(miss: Miss) -> list[Panel]:
    """In the patch's own plane, each part that stands out. None if it was judged by a solution."""
    if miss.unbalanced is None:
        return []
    sheet, held = miss.patch.sheet, miss.patch.held
    excess = sheet.in_own_axes(miss.unbalanced)
    sizes = np.abs(excess * sheet.per_length)
    return [
        force_picture(sheet.mesh, title, excess[:, part], held[:, part])
        for title, part in _PARTS.items()
        if sizes[:, part].max() > STANDS_OUT * sizes.max()
    ]
