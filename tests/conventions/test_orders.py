import numpy as np
import pytest

import verify
from tests.readers.meshes.made_by_gmsh import session
from verify.adapters.conventions.orders import NAMES, named_order, read_orders, spelt
from verify.elements.lagrange import ELEMENTS, element

FAMILIES = {"line": "Line", "tri": "Triangle", "quad": "Quadrangle", "tet": "Tetrahedron"}


@pytest.mark.needs("libGLU")
def test_gmsh_itself_has_the_order_of_its_name():
    families = {**FAMILIES, "wedge": "Prism", "pyramid": "Pyramid"}
    with session() as model:
        for ours in [*ELEMENTS.values(), element("line7")]:
            family = families.get(ours.cell.name, "Hexahedron")
            kind = model.mesh.getElementType(family, ours.degree, ours.serendipity)
            nodes = np.reshape(model.mesh.getElementProperties(kind)[4], ours.nodes.shape)
            assert np.allclose(ours.nodes[list(named_order("gmsh", ours))], nodes), ours


# For each node after the corners, the corners (counted from 0) that it lies between.
BOTTOM, TOP, UPRIGHT = "01 12 23 03", "45 56 67 47", "04 15 26 37"
BETWEEN = {
    ("abaqus", "tri6"): "01 12 02",
    ("abaqus", "quad9"): f"{BOTTOM} 0123",
    ("abaqus", "tet10"): "01 12 02 03 13 23",
    ("abaqus", "hex20"): f"{BOTTOM} {TOP} {UPRIGHT}",
    ("abaqus", "hex27"): f"{BOTTOM} {TOP} {UPRIGHT} 01234567 0123 4567 0145 1256 2367 0347",
    ("abaqus", "wedge15"): "01 12 02 34 45 35 03 14 25",
    ("exodus", "wedge15"): "01 12 02 03 14 25 34 45 35",
    ("exodus", "pyramid13"): f"{BOTTOM} 04 14 24 34",
    ("exodus", "line3"): "01",
    ("exodus", "tri6"): "01 12 02",
    ("exodus", "quad8"): BOTTOM,
    ("exodus", "tet10"): "01 12 02 03 13 23",
    ("exodus", "hex20"): f"{BOTTOM} {UPRIGHT} {TOP}",
    ("exodus", "hex27"): f"{BOTTOM} {UPRIGHT} {TOP} 01234567 0123 4567 0347 1256 0145 2367",
}


@pytest.mark.parametrize(("name", "kind"), BETWEEN)
def test_abaqus_and_exodus_put_their_nodes_between_these_corners(name, kind):
    ours = element(kind)
    nodes, corners = ours.nodes[list(named_order(name, ours))], ours.cell.corners
    middles = [corners[[*map(int, each)]].mean(axis=0) for each in BETWEEN[name, kind].split()]
    assert np.allclose(nodes, np.vstack([corners, middles]))


def test_lexicographic_runs_along_x_first():
    assert named_order("lexicographic", element("quad9")) == (0, 4, 1, 7, 8, 5, 3, 6, 2)
    assert named_order("lexicographic", element("hex8")) == (0, 1, 3, 2, 4, 5, 7, 6)
    assert named_order("abaqus", element("line3")) == (0, 2, 1)


def test_every_named_order_has_each_node_once():
    for ours in ELEMENTS.values():
        orders = filter(None, (named_order(name, ours) for name in NAMES))
        assert all(sorted(order) == list(range(ours.node_count)) for order in orders)


@pytest.mark.parametrize(
    "given", ["0,1,3,2", "0, 1, 3, 2", "0 1 3 2", "[0, 1, 3, 2]", (0, 1, 3, 2), np.r_[0, 1, 3, 2]]
)
def test_spellings_of_a_list(given):
    assert spelt(read_orders(given)) == "0,1,3,2"


def test_orders_by_element_are_spelt_as_they_are_read():
    orders = read_orders("Gmsh quad4 = 0, 1, 3, 2 hex20=exodus")
    assert dict(orders) == {"": "gmsh", "quad4": (0, 1, 3, 2), "hex20": "exodus"}
    assert read_orders(spelt(orders)) == read_orders(dict(orders)) == orders


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"node_order": "gmesh"}, "did you mean 'gmsh'"),
        ({"node_order": ""}, "unknown order"),
        ({"node_order": "1,2,4,3"}, "nodes count from 0"),
        ({"node_order": "0,1,1,2"}, "each number from 0 to 3 once"),
        ({"node_order": [0, 1.5, 2, 3]}, "whole numbers"),
        ({"node_order": "0,2,1"}, "has 3 nodes, and quad4 has 4"),
        ({"node_order": "quad5=0,1"}, "unknown element"),
        ({"node_order": "gmsh exodus"}, "two orders"),
        ({"node_order": "abaqus", "element": "tri10"}, "abaqus has no tri10"),
        ({"unknowns": "component"}, "did you mean 'by-component'"),
        ({"parent": 1}, "unknown --parent"),
        ({"per_radian": "no"}, "true or false"),
    ],
)
def test_bad_conventions_are_named(options, message):
    with pytest.raises(verify.InputError, match=message):
        verify.check("builtin", **{"element": "quad4", "physics": "poisson", **options})
