"""Valid cells that do not fit together, in `femverify mesh`."""

import numpy as np
import pytest

import verify
from tests.commands.test_mesh_structures import CUBE, FACES, TURN, deck, roof
from tests.readers.meshes.samples import cells_of, saved
from verify.elements.lagrange import element
from verify.problems.grids import box_mesh
from verify.problems.hybrid import hybrid_mesh
from verify.problems.remeshing import mirror_order

KINDS = ["tri3", "quad8", "tet4", "tet10", "hex8", "wedge6", "wedge15", "pyramid5", "pyramid13"]
TYPES = {"hex8": "C3D8", "wedge6": "C3D6", "pyramid5": "C3D5", "tet4": "C3D4"}


def warned(results):
    """The cells with each warning."""
    assert results.verdict == "pass"
    cells = results.tables["quality"]
    names = set(cells.get("warning", ())) - {""}
    assert all(f": {name};" in " ".join(results.sections[0].text) for name in names)
    return {name: set(np.flatnonzero(cells.warning == name)) for name in names}


def two_blocks(name, counts, shift):
    first, second = (box_mesh(element(name), count) for count in counts)
    nodes = np.vstack([first.nodes, second.nodes + shift[: first.dimension]])
    return nodes, np.vstack([first.cells, second.cells + len(first.nodes)])


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("thinness", [1, 1e-4])
def test_a_sound_mesh_has_no_warning_however_thin_and_bent(name, thinness):
    mesh = box_mesh(element(name), 4)
    nodes = mesh.nodes.copy()
    angles, radii = -5 * nodes[:, 0] * thinness**0.5, 1 + thinness * nodes[:, 1]
    nodes[:, :2] = radii[:, None] * np.column_stack([np.cos(angles / 4), np.sin(angles / 4)])
    results = verify.mesh(nodes, mesh.cells, name)
    assert warned(results) == {}
    assert "warning" not in results.tables["quality"]


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_unmerged_and_hanging_nodes_are_told_from_a_slot(name, scale):
    for counts in ((2, 2), (2, 4), (2, 3)):
        nodes, cells = two_blocks(name, counts, [1 + 1e-5, 0, 0])
        ((warning, found),) = warned(verify.mesh(scale * nodes, cells, name)).items()
        at_seam = (np.abs(nodes[cells, 0] - 1) < 1e-3).any(axis=1)
        assert warning == "not joined"
        assert at_seam[list(found)].all()
        nodes, cells = two_blocks(name, counts, [1.01, 0, 0])
        assert warned(verify.mesh(scale * nodes, cells, name)) == {}


@pytest.mark.parametrize("name", KINDS)
def test_bodies_that_enter_each_other(name):
    nodes, cells = two_blocks(name, (3, 2), [0.7, 0.2, 0.1])
    assert list(warned(verify.mesh(nodes, cells, name))) == ["not joined"]


@pytest.mark.parametrize("name", KINDS)
def test_a_repeated_cell(name):
    mesh = box_mesh(element(name), 2)
    results = verify.mesh(mesh.nodes, np.vstack([mesh.cells, mesh.cells[1]]), name)
    assert warned(results) == {"repeated": {1, len(mesh.cells)}}


@pytest.mark.parametrize("name", ["tri3", "tet4"])
def test_a_tangle_whose_inverted_cells_were_renumbered(name):
    mesh = box_mesh(element(name), 4)
    nodes, cells = mesh.nodes.copy(), mesh.cells.copy()
    nodes[np.isclose(nodes, 0.5).all(axis=1)] += [0.31, 0.07, 0.11][: mesh.dimension]
    tangled = verify.mesh(nodes, cells, name).tables["quality"]
    assert "warning" not in tangled
    cells[~tangled.valid] = cells[~tangled.valid][:, mirror_order(mesh.element)]
    found = warned(verify.mesh(nodes, cells, name))
    assert found["overlapping"] > set(np.flatnonzero(~tangled.valid))


def test_a_hexahedron_whose_top_is_turned_is_valid_but_does_not_fit():
    mesh = box_mesh(element("hex8"), 3)
    mesh.cells[13, 4:] = np.roll(mesh.cells[13, 4:], 1)
    results = verify.mesh(mesh.nodes, mesh.cells, "hex8")
    assert warned(results) == {"not joined": {10, 12, 13, 14, 16}}


@pytest.mark.parametrize("pyramids", [True, False])
def test_tetrahedra_need_pyramids_to_meet_hexahedra(tmp_path, pyramids):
    mesh = hybrid_mesh(1, pyramids)
    text = deck(mesh.nodes, **{TYPES[part.element.name]: part.cells for part in mesh.parts})
    found = warned(verify.mesh(saved(tmp_path, text)))
    assert list(found) == ["triangle on quadrilateral"] * (not pyramids)


def test_middle_nodes_must_be_shared_unless_both_cells_leave_them_out(tmp_path):
    places = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1), (1, 0.5), (1, 0.5), (0.5, 0)]
    grids = "".join(f"GRID,{n},,{x:f},{y:f},0.\n" for n, (x, y) in enumerate(places, 1))
    for left, right, fits in (
        ("7", "7", True),
        ("", "", True),
        ("7", "8", False),
        ("7", "", False),
    ):
        cards = f"CQUAD8,1,1,1,2,5,4,9,{left}\nCQUAD8,2,1,2,3,6,5,,,\n,,{right}\nENDDATA\n"
        found = warned(verify.mesh(saved(tmp_path, grids + cards)))
        assert found == ({} if fits else {"unmatched middle nodes": {0, 1}})


def test_shells_that_are_not_merged_along_a_seam_or_a_fold():
    nodes, cells = roof("quad4")
    cells[8:] += len(nodes)
    found = warned(verify.mesh(np.vstack([nodes, nodes]), cells, "quad4"))
    assert found == {"not joined": set(range(4, 12))}
    apart = CUBE[FACES].reshape(-1, 3) @ TURN
    found = warned(verify.mesh(apart, np.arange(24).reshape(6, 4), "quad4"))
    assert found == {"not joined": set(range(6))}


def test_instances_may_touch(tmp_path):
    part = f"*PART,NAME=p\n{deck(CUBE, C3D8=[range(8)])}*END PART\n"
    instance = "*INSTANCE,NAME={},PART=p\n{},0,0\n*END INSTANCE\n".format
    cells = cells_of(saved(tmp_path, part + instance("a", 0) + instance("b", 2)))
    assert (len(cells), "warning" in cells) == (2, False)


def test_plane_elements_in_space_are_told_what_to_be(tmp_path):
    results = verify.mesh(saved(tmp_path, deck(CUBE, CPS4=FACES)))
    assert results.verdict == "inconclusive"
    assert "S4 for CPS4" in results.sections[0].text[0]
