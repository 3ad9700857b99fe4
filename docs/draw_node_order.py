"""Write node-order.md and its pictures from the code: `python docs/draw_node_order.py`."""

from pathlib import Path

import numpy as np

from verify.adapters.conventions.orders import named_order
from verify.elements.lagrange import ELEMENTS

FORMATS = {"vtk": "femverify", "gmsh": "Gmsh", "abaqus": "Abaqus", "exodus": "Exodus"}
MARGIN, CAPTION, RADIUS = 26, 22, 10
# On the page, the unit steps along ξ, η and ζ. Layers of nodes in ζ do not overlap.
STEPS = {
    1: [[170, 0]],
    2: [[170, 0], [0, -150]],
    3: [[204, 0], [48, -51], [0, -234]],
}

HEAD = """\
# Node order

Use this page to compare your code's node numbers with femverify's. A request lists a cell's nodes
in VTK's order, which is the first picture of each element below. If your code has another order,
[declare it](conventions.md) by name or as a list. These two commands mean the same:

```sh
femverify check --adapter mine.py --element tet10 --physics solid --node-order gmsh
femverify check --adapter mine.py --element tet10 --physics solid --node-order 0,1,2,3,4,5,6,7,9,8
```

The list gives femverify's number for each of your code's nodes in turn. Here your node 8 is
femverify's node 9. The name `lexicographic` means that nodes run along ξ first, then η, then ζ.

To read the pictures:

- All numbers count from 0, though the manuals of Abaqus and Exodus count from 1.
- A shaded node has another number than in femverify.
- ξ runs to the right. In 2D, η runs up. In 3D, η runs into the page and ζ runs up.
- A wedge's corners 0 1 2 run counter-clockwise seen from 3 4 5, even where a version of VTK winds
  them the other way.

Gmsh's orders are tested against Gmsh. Exodus's are those of its library, Ioss, and Abaqus's are
those that libMesh reads; these two names go up to degree 2. `python docs/draw_node_order.py` writes
this page.
"""


def panel(element, order, caption, left, places):
    """One numbering, as lines of SVG."""
    places = places + np.array([left, 0])
    edges = "".join(
        "M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*places[list(edge)].ravel())
        for edge in element.cell.edges
    )
    yield f'<text x="{places[:, 0].min() - RADIUS:.0f}" y="16" font-size="13">{caption}</text>'
    yield f'<path d="{edges}" stroke="#555"/>'
    for line in inner_lines(element):
        ends = "M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*places[line].ravel())
        yield f'<path d="{ends}" stroke="#ccc"/>'
    for own, ours in enumerate(order):
        (x, y), fill = places[ours], "#fff" if own == ours else "#ffd9a0"
        yield f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{RADIUS}" fill="{fill}" stroke="#555"/>'
        yield f'<text x="{x:.0f}" y="{y + 4:.0f}" text-anchor="middle">{own}</text>'


def inner_lines(element):
    """Between neighbours in each inner layer of a solid, and to nodes that lie on no edge."""
    lattice, corners = element.lattice, element.linear.values(element.nodes) > 1e-9
    for first, second in zip(*np.triu_indices(element.node_count, 1), strict=True):
        step = lattice[second] - lattice[first]
        flat = (
            element.dimension == 3 and not step[2] and (corners[first] | corners[second]).sum() > 2
        )
        slanted = not element.cell.tensor_product and not step.sum() and abs(step).sum() == 2
        if flat and not element.cell.mixed_facets and (abs(step).sum() == 1 or slanted):
            yield [first, second]


def picture(element):
    places = element.nodes / element.cell.lengths @ STEPS[element.dimension]
    places = places - places.min(axis=0) + [MARGIN, MARGIN + CAPTION]
    width, height = places.max(axis=0) + MARGIN
    captions = {}
    for name, title in FORMATS.items():
        if order := named_order(name, element):
            captions.setdefault(order, []).append(title)
    width = max(width, *(2 * MARGIN + 7 * len(", ".join(each)) for each in captions.values()))
    size = f'width="{width * len(captions):.0f}" height="{height:.0f}"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="11">',
        f'<rect {size} fill="#fff"/>',
    ]
    for number, (order, titles) in enumerate(captions.items()):
        lines += panel(element, order, ", ".join(titles), number * width, places)
    return "\n".join([*lines, "</svg>\n"])


def section(element):
    rows = [
        f"## {element.name}\n",
        f"![Node numbers of {element.name}](images/{element.name}.svg)\n",
    ]
    lists = {}
    for name in [*FORMATS, "lexicographic"][1:]:
        lists.setdefault(named_order(name, element), []).append(f"`{name}`")
    rows += ["| `--node-order` | Is |", "|---|---|"]
    for order, names in lists.items():
        text = "no such element" if order is None else f"`{','.join(map(str, order))}`"
        same = order == named_order("vtk", element)
        rows.append(f"| {', '.join(names)} | {'the same as ours' if same else text} |")
    return "\n".join(rows) + "\n"


def files():
    """By their paths in docs."""
    pictures = {f"images/{name}.svg": picture(each) for name, each in ELEMENTS.items()}
    return {"node-order.md": "\n".join([HEAD, *map(section, ELEMENTS.values())]), **pictures}


if __name__ == "__main__":
    for name, text in files().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8", newline="\n")
