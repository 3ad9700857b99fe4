"""PyNite: deflections are wrong at a sliding end."""

from Pynite import FEModel3D

for end, place in ("Dyj", 2), ("Dyi", 0), ("Dxj", 2), ("Dxi", 0):
    model = FEModel3D()
    for name, x in ("A", 0), ("B", 2):
        model.add_node(name, x, 0, 0)
        model.def_support(name, *[True] * 6)
    model.add_material("M", 1, 1, 0, 0)
    model.add_section("S", 1, 1, 1, 1)
    model.add_member("AB", "A", "B", "M", "S")
    model.def_releases("AB", **{end: True})
    model.add_member_dist_load("AB", f"F{end[1]}", -1, -1)
    model.analyze_linear()
    moved = model.members["AB"].deflection(f"d{end[1]}", place)
    print(f"{end}: the sliding end moves by {moved:z.3f}")
