"""PyNite: releases take mass away."""

import numpy as np
from Pynite import FEModel3D

for pinned in False, True:
    model = FEModel3D()
    model.add_node("A", 0, 0, 0)
    model.add_node("B", 10, 0, 0)
    model.add_material("M", 1, 1, 0, 1)
    model.add_section("S", 1, 1, 1, 1)
    model.add_member("AB", "A", "B", "M", "S")
    model.def_releases("AB", Rzi=pinned, Rzj=pinned)
    model.add_load_combo("Combo 1", {"Case 1": 1})
    model.add_member_self_weight("FY", 1)
    mass = model.members["AB"].M("Combo 1")[np.ix_([1, 7], [1, 7])].sum()
    print(f"{'pinned' if pinned else 'rigid'} ends: it moves sideways with a mass of {mass:.3f}")
