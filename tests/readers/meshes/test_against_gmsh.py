"""Gmsh writes the files, in every format, and gives its own figures for the cells."""

import numpy as np
import pytest

import verify
from tests.readers.meshes.made_by_gmsh import own_figures, quarter_ring, save, session, square
from tests.readers.meshes.samples import cells_of, uncovered
from verify.elements.lagrange import ELEMENTS, element
from verify.readers.meshes.for_solver import solver_mesh
from verify.readers.meshes.gmsh.elements import TYPES

pytestmark = pytest.mark.needs("libGLU")

FILLING = [
    name for name, each in ELEMENTS.items() if each.dimension > 1 and not each.cell.mixed_facets
]
SAVINGS = {
    "4.msh": {"MshFileVersion": 4.1, "Binary": 0},
    "4b.msh": {"MshFileVersion": 4.1, "Binary": 1},
    "2.msh": {"MshFileVersion": 2.2, "Binary": 0},
    "2b.msh": {"MshFileVersion": 2.2, "Binary": 1},
}
UP_TO_QUADRATIC = {
    "a.vtk": {"Binary": 0},
    "b.vtk": {"Binary": 1},
    "a.inp": {"SaveGroupsOfNodes": 1},
    "free.bdf": {"BdfFieldFormat": 0},
    "small.bdf": {"BdfFieldFormat": 1},
    "large.bdf": {"BdfFieldFormat": 2},
}


@pytest.mark.parametrize("name", FILLING)
def test_jacobians_agree_with_gmshs_in_every_format(tmp_path, name):
    field = element(name)
    savings = SAVINGS | (UP_TO_QUADRATIC if field.degree <= 2 else {})
    if name == "hex27":  # Nastran has no such card
        savings = {file: options for file, options in savings.items() if "bdf" not in file}
    if name in ("tri6", "tet10"):  # Gmsh has Medit's keywords for no other quadratic cells
        savings["a.mesh"] = {}
    with session() as model:
        quarter_ring(model, name)
        numbers, least, greatest, longest, shortest = own_figures(
            model, field.dimension, "minDetJac", "maxDetJac", "maxEdge", "minEdge"
        )
        paths = [save(tmp_path / file, **options) for file, options in savings.items()]
    for path in paths:
        results = verify.mesh(path)
        cells = results.tables["quality"]
        assert results.verdict == "pass", path.name
        assert set(cells.element) == {name}
        # Gmsh's figures are bounds, which it refines to a thousandth.
        assert cells.min_jacobian.to_numpy() == pytest.approx(least, rel=2e-3), path.name
        assert cells.max_jacobian.to_numpy() == pytest.approx(greatest, rel=2e-3), path.name
        assert cells.aspect_ratio.to_numpy() == pytest.approx(longest / shortest, rel=1e-4)
        if path.name == "4.msh":
            assert cells.cell.tolist() == numbers.tolist()
            assert cells.measure.sum() == pytest.approx(0.75 * np.pi, rel=0.1**field.degree)


@pytest.mark.parametrize("name", ["tri6", "quad9", "tet10", "hex8", "hex27"])
def test_the_same_cells_are_invalid_as_in_gmsh(tmp_path, name):
    field, random = element(name), np.random.default_rng(0)
    with session() as model:
        quarter_ring(model, name, 0.4)
        nodes, places, _ = model.mesh.getNodes()
        for number, place in zip(nodes, places.reshape(-1, 3), strict=True):
            place[: field.dimension] += random.normal(size=field.dimension) * (
                0.025 if name == "hex27" else 0.1 / field.degree
            )
            model.mesh.setNode(number, place, [])
        numbers, least = own_figures(model, field.dimension, "minDetJac")
        cells = cells_of(save(tmp_path / "shaken.msh"))
    assert 0 < np.sum(least <= 0) < len(least)
    assert cells.cell[~cells.valid].tolist() == numbers[least <= 0].tolist()


def test_the_table_of_types_is_gmshs():
    with session() as model:
        for code, kind in TYPES.items():
            # Gmsh cannot describe its higher wedges, and takes seconds for the largest types.
            if (kind.name.startswith("wedge") and code > 18) or kind.node_count > 125:
                continue
            _, dimension, _, count, nodes, _ = model.mesh.getElementProperties(code)
            assert (kind.dimension, kind.node_count) == (dimension, count)
            if kind.element:
                places = kind.in_vtk_order(nodes.reshape(1, count, -1))[0]
                assert places == pytest.approx(kind.element.nodes)


@pytest.mark.parametrize("file", SAVINGS)
@pytest.mark.parametrize("twist", ["parametric", "partitioned", "two groups", "everything"])
def test_the_way_of_saving_changes_neither_cells_nor_groups(tmp_path, file, twist):
    with session() as model:
        square(model, "tri6", 0.3)
        count = len(own_figures(model, 2)[0])
        if twist == "partitioned":
            model.mesh.partition(3)
        if twist == "two groups":
            model.addPhysicalGroup(2, [1], name="again")
            model.addPhysicalGroup(1, [2, 3], 77)
        options = {"SaveParametric": twist == "parametric", "SaveAll": twist == "everything"}
        path = save(tmp_path / file, **SAVINGS[file], **options)
    results = verify.mesh(path)
    assert results.verdict == "pass"
    assert len(results.tables["quality"]) == count
    mesh = solver_mesh(path, element("tri6"))
    if (twist, file[0]) == ("everything", "2"):  # Gmsh then leaves the groups out
        assert not mesh.groups
        return
    assert mesh.nodes[mesh.facet_nodes(mesh.groups["right"]), 0].tolist() == [[1, 1, 1]] * 4
    assert len(mesh.groups.get("77", ())) == 8 * (twist == "two groups")


def test_cubic_wedges_are_counted(tmp_path):
    with session(SaveAll=1) as model:
        square(model, "tri3", 1)
        model.geo.extrude([(2, 1)], 0, 0, 1, numElements=[2], recombine=True)
        model.geo.synchronize()
        model.mesh.generate(3)
        model.mesh.setOrder(3)
        assert uncovered(save(tmp_path / "a.msh")) == {"wedge40": 8}
