import base64
import zlib

import meshio
import numpy as np
import pytest

import verify
from tests.readers.meshes.samples import VTK, VTU, places, saved, uncovered
from verify.elements.lagrange import element
from verify.elements.mesh import Mesh
from verify.errors import InputError
from verify.problems.grids import box_mesh
from verify.readers.meshes.contents import JUDGED

CUBE = box_mesh(element("tet10"), 2, "curved")


@pytest.mark.parametrize(
    ("file_format", "options"),
    [
        ("vtu", {"binary": False}),
        ("vtu", {"compression": None}),
        ("vtu", {"compression": "zlib", "header_type": "UInt64"}),
        ("vtu", {"compression": "lzma"}),
        *((form, {"binary": binary}) for form in ("vtk", "vtk42") for binary in (False, True)),
    ],
)
def test_what_meshio_writes(tmp_path, file_format, options):
    grid = meshio.Mesh(CUBE.nodes, [("tetra10", CUBE.cells)], {"x": CUBE.nodes[:, 0]})
    meshio.write(tmp_path / "file", grid, file_format, **options)
    assert places(tmp_path / "file") == pytest.approx(CUBE.nodes[CUBE.cells], abs=1e-10)


def appended(encoding, order, block_size=None):
    arrays = {
        "Points": ("Float64", CUBE.nodes),
        "connectivity": ("Int64", CUBE.cells),
        "offsets": ("Int32", 10 * np.arange(1, len(CUBE.cells) + 1)),
        "types": ("UInt8", np.full(len(CUBE.cells), 24)),
    }
    tags, stored = [], b""
    for name, (kind, values) in arrays.items():
        tags.append(
            f'<DataArray type="{kind}" Name="{name}" format="appended" offset="{len(stored)}"/>'
        )
        data = values.astype(np.dtype(kind.lower()).newbyteorder(order)).tobytes()
        header = [len(data)]
        if block_size:
            blocks = [
                zlib.compress(data[at : at + block_size]) for at in range(0, len(data), block_size)
            ]
            header = [len(blocks), block_size, len(data) % block_size, *map(len, blocks)]
            data = b"".join(blocks)
        parts = [np.array(header, f"{order}u4").tobytes(), data]
        stored += b"".join(parts if encoding == "raw" else map(base64.b64encode, parts))
    options = 'byte_order="BigEndian"' * (order == ">")
    options += ' compressor="vtkZLibDataCompressor"' * bool(block_size)
    head = f"""<VTKFile type="UnstructuredGrid" {options}><UnstructuredGrid>
<Piece NumberOfPoints="{len(CUBE.nodes)}" NumberOfCells="{len(CUBE.cells)}">
<Points>{tags[0]}</Points><Cells>{"".join(tags[1:])}</Cells></Piece></UnstructuredGrid>
<AppendedData encoding="{encoding}">\n _"""
    return head.encode() + stored + b"\n</AppendedData></VTKFile>"


@pytest.mark.parametrize("block_size", [None, 1000])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("encoding", ["raw", "base64"])
def test_appended_data(tmp_path, encoding, order, block_size):
    path = saved(tmp_path, appended(encoding, order, block_size))
    assert np.array_equal(places(path), CUBE.nodes[CUBE.cells])


def test_an_array_that_would_unpack_past_the_limit_is_refused(tmp_path):
    with pytest.raises(InputError, match="Points: would unpack past the limit"):
        verify.mesh(saved(tmp_path, appended("raw", "<", 2**31)))


def test_every_piece_of_a_file_counts(tmp_path):
    results = verify.mesh(saved(tmp_path, VTU.replace("0 1 2 3", "0 3 2 1", 1)))
    assert results.tables["quality"].valid.tolist() == [False, True]


def lagrange(cube, cells, version, degrees=None):
    """As VTU for a version below 3, and as a legacy file otherwise."""
    points, used = (" ".join(map(str, each.ravel())) for each in (cube.nodes, cells))
    if version[0] > "2":
        extra = f"CELL_DATA 1\nFIELD f 1\nHigherOrderDegrees 3 1 int\n{degrees}\n" * bool(degrees)
        return (
            f"# vtk DataFile Version {version}\nt\nASCII\nDATASET UNSTRUCTURED_GRID\n"
            f"POINTS {len(cube.nodes)} double\n{points}\nCELLS 1 {cells.size + 1}\n"
            f"{cells.size} {used}\nCELL_TYPES 1\n72\n{extra}"
        )
    tag = '<DataArray type="{}" Name="{}" format="ascii">{}</DataArray>'.format
    extra = f'<CellData HigherOrderDegrees="d">{tag("Int32", "d", degrees)}</CellData>'
    return (
        f'<VTKFile type="UnstructuredGrid" version="{version}"><UnstructuredGrid>'
        f'<Piece NumberOfPoints="{len(cube.nodes)}" NumberOfCells="1">{extra * bool(degrees)}'
        f"<Points>{tag('Float64', 'p', points)}</Points><Cells>{tag('Int32', 'connectivity', used)}"
        f"{tag('Int32', 'offsets', cells.size)}{tag('UInt8', 'types', 72)}</Cells></Piece>"
        "</UnstructuredGrid></VTKFile>"
    )


@pytest.mark.parametrize("version", ["0.1", "2.0", "2.1", "2.2", "4.2", "5.0", "5.1"])
@pytest.mark.parametrize("name", ["hex27", "hex64"])
def test_the_version_sets_the_order_of_a_lagrange_hexahedron(tmp_path, name, version):
    cube = box_mesh(element(name), 1, "curved")
    first, second = ([18], [19]) if name == "hex27" else ([28, 29], [30, 31])
    older = cube.cells.copy()
    older[:, first + second] = older[:, second + first]
    right, wrong = (cube.cells, older) if version in ("2.1", "2.2", "5.1") else (older, cube.cells)
    path = saved(tmp_path, lagrange(cube, right, version))
    assert np.array_equal(places(path), cube.nodes[cube.cells])
    results = verify.mesh(saved(tmp_path, lagrange(cube, wrong, version)))
    assert results.verdict == "fail"
    assert "would fit the other order better" in results.sections[0].text[0]


@pytest.mark.parametrize("version", ["2.2", "5.1"])
def test_64_nodes_may_be_of_unequal_degrees(tmp_path, version):
    cube = box_mesh(element("hex64"), 1)
    assert not uncovered(saved(tmp_path, lagrange(cube, cube.cells, version, "3 3 3")))
    path = saved(tmp_path, lagrange(cube, cube.cells, version, "1 3 7"))
    assert uncovered(path) == {"Lagrange hex of unequal degrees": 1}


def test_so_may_the_18_of_a_wedge_in_a_legacy_file(tmp_path):
    wedge = JUDGED["wedge18"]
    mesh = Mesh(wedge, wedge.nodes, np.arange(18)[None])
    text = lagrange(mesh, mesh.cells, "5.1", "1 1 5").replace("\n72\n", "\n73\n")
    assert uncovered(saved(tmp_path, text)) == {"Lagrange wedge of unequal degrees": 1}


def test_legacy_sections_come_in_any_order_but_only_once(tmp_path):
    types = "CELL_TYPES 3\n1 9 8\n"
    moved = VTK.replace(types, "").replace("POINTS 6", types + "POINTS 6")
    assert len(places(saved(tmp_path, moved.replace("TIME 1 1", "cells 1 1")))) == 2
    with pytest.raises(InputError, match="more than one CELLS section"):
        verify.mesh(saved(tmp_path, VTK.replace(types, types + "CELLS 1 4\n3 0 3 1\n")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (">0 1 2 3<", ">0 1 2<", "offsets lie outside the connectivity"),
        ('Int32" Name="connectivity" format="ascii">0', 'Float32" Name="connectivity">.5', "whole"),
        ("0 0 0 1 0 0 1 1 0 0 1 0", "0 0 1 0 1 1 0 1", "has 8 coordinates for 4 points"),
        ("</Points>", '<DataArray type="Float32"/></Points>', "is given more than once"),
    ],
)
def test_arrays_that_do_not_fit_together(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        verify.mesh(saved(tmp_path, VTU.replace(old, new, 1)))


def test_an_unknown_type_is_counted(tmp_path):
    assert uncovered(saved(tmp_path, VTK.replace("1 9 8", "1 9 77"))) == {"VTK type 77": 1}
