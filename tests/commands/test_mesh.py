import json
import re
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest

import verify
from tests.readers.meshes.samples import GMSH_2, places, saved, uncovered
from verify.elements.lagrange import ELEMENTS, element
from verify.meshes import paraview, pictures
from verify.meshes.survey import Survey
from verify.problems.grids import box_mesh
from verify.readers.meshes.from_arrays import array_contents
from verify.readers.meshes.layout import layout

MIXED = """*NODE
1,0,0
2,1,0
3,7,0
4,0,1
5,0.3,0.3
6,7,1
*ELEMENT,TYPE=CPS4
10,1,2,5,4
20,2,3,6,5
*ELEMENT,TYPE=CPS3
30,4,5,6
"""
CLOCKWISE = GMSH_2.replace(" 1 0\n", " -1 0\n").replace(" -1 0 20", " 1 0 20")


def surveyed(mesh):
    found = layout(array_contents(mesh.nodes, mesh.cells, mesh.element))
    return Survey.of(found.regions, found.node_count), found.nodes


def test_the_report_of_a_mesh_with_an_invalid_cell(femverify, tmp_path):
    finished = femverify("mesh", saved(tmp_path, MIXED), "--out", "report")
    assert finished.status == 1
    assert re.search(r"10 +quad4 +invalid +-0.4 +0.3, 0.3 +concave", finished.out)
    assert re.search(r"30 +tri3 +poor .* aspect ratio 9.191", finished.out)
    lines = Path("report/quality.csv").read_text().splitlines()
    assert lines[0].startswith(
        "cell,element,valid,measure,min_jacobian,max_jacobian,jacobian_ratio,aspect_ratio,"
        "min_angle,max_angle,"
    )
    assert [line.split(",")[:3] for line in lines[1:]] == [
        ["10", "quad4", "false"],
        ["20", "quad4", "true"],
        ["30", "tri3", "true"],
    ]
    results = json.loads(Path("report/results.json").read_text())
    assert [check["verdict"] for check in results["checks"]] == ["fail", "pass"]
    assert results["diagnosis"][0]["cause"] == "mapping"
    grid = meshio.read("report/quality.vtu")
    for name, column in pd.read_csv("report/quality.csv").select_dtypes(["number", bool]).items():
        assert np.concatenate(grid.cell_data[name]) == pytest.approx(column.astype(float))
    assert Path("report/index.html").read_text().count("data:image/png") == 3


def test_poor_cells_pass_and_nothing_is_written_unasked(femverify, tmp_path):
    finished = femverify("mesh", saved(tmp_path, MIXED.replace("10,1,2,5,4\n", "")))
    assert (finished.status, "poor" in finished.out) == (0, True)
    assert [path.name for path in tmp_path.iterdir()] == ["mesh"]


def test_a_missing_file_is_bad_input(femverify):
    finished = femverify("mesh", "gone.msh")
    assert (finished.status, "gone.msh: cannot be read" in finished.err) == (2, True)


def test_a_clockwise_mesh_is_said_to_be_so(femverify, tmp_path):
    path = saved(tmp_path, CLOCKWISE)
    finished = femverify("mesh", path)
    assert (finished.status, "The mesh is clockwise throughout" in finished.out) == (1, True)
    assert femverify("mesh", path, "--clockwise").status == 0
    finished = femverify("mesh", saved(tmp_path, GMSH_2), "--clockwise")
    assert (finished.status, "counter-clockwise throughout" in finished.out) == (1, True)


def test_the_odd_cell_of_a_clockwise_mesh_is_named():
    mesh = box_mesh(element("tri3"), 2)
    cells = mesh.cells[:, ::-1].copy()
    cells[5] = mesh.cells[5]
    assert (
        "clockwise, except for cell 5."
        in verify.mesh(mesh.nodes, cells, "tri3").diagnosis[0].evidence
    )
    flags = verify.mesh(mesh.nodes, cells, "tri3", clockwise=True).tables["quality"].valid
    assert np.flatnonzero(~flags).tolist() == [5]


def test_a_mesh_with_nothing_to_judge_is_inconclusive(femverify, tmp_path):
    path = saved(tmp_path, MIXED.replace("4,0,1", "4,0,1,0.001"))
    finished = femverify("mesh", path, "--out", "report")
    assert (finished.status, "quad4 on a surface in space" in finished.out) == (3, True)
    assert pd.read_csv("report/quality.csv").empty


def test_a_line_that_is_no_side_is_counted(tmp_path):
    path = saved(tmp_path, GMSH_2.replace("41 10\n", "41 20\n"))
    assert uncovered(path) == {"line2 apart from the cells": 1}


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_units_change_only_the_sizes(scale):
    mesh = box_mesh(element("hex20"), 2, "curved")
    plain, scaled = (
        verify.mesh(mesh.nodes * factor, mesh.cells, "hex20").tables["quality"]
        for factor in (1, scale)
    )
    scaled[["measure", "min_jacobian", "max_jacobian"]] /= scale**3
    pd.testing.assert_frame_equal(plain, scaled, rtol=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [[0, 1]]), "nodes together with cells and an element"),
        (("a.msh", [[0, 1]], "line2"), "a mesh file alone"),
        (([0, 1], [[1, 2]], "line2"), "cell 0 uses node 2; nodes count from 0 to 1"),
        (([0, 1], [[0, 0.5]], "line2"), "uses node 0.5"),
        (([0, 1], [[0, 1]], "tri3"), r"nodes of tri3 need shape \[N, 2\]"),
        (([0, 1], [[0, 1]], "line3"), r"cells of line3 need shape \[e, 3\]"),
        (([0, 1], [[0, 1], [0]], "line2"), "cells must be a rectangular array"),
        (([0, np.nan], [[0, 1]], "line2"), "not a number"),
        (([0, 1], [[0, 1]], "lin2"), "did you mean 'line2'"),
    ],
)
def test_bad_arrays(arguments, message):
    with pytest.raises(verify.InputError, match=message):
        verify.mesh(*arguments)


@pytest.mark.parametrize("name", [*ELEMENTS, "line6"])
def test_the_vtu_holds_the_same_cells_and_every_element_can_be_drawn(tmp_path, name):
    mesh = box_mesh(element(name), 2, "curved")
    survey, nodes = surveyed(mesh)
    assert np.array_equal(places(saved(tmp_path, paraview.vtu(survey, nodes))), nodes[mesh.cells])
    figures = {figure.name: figure.panels for figure in pictures.figures(survey, 0)}
    assert set(figures["cells"][0].values) <= set(survey.columns["jacobian_ratio"])
    assert {sum(panel.counts) for panel in figures["histograms"]} == {len(mesh.cells)}


def test_tiles_show_an_invalid_cell_deep_in_a_large_mesh(monkeypatch):
    monkeypatch.setitem(pictures._MOST_DRAWN, 3, 100)
    mesh = box_mesh(element("hex8"), 5)
    mesh.cells[62] = np.roll(mesh.cells[62], 4)
    tiles = pictures.figures(surveyed(mesh)[0], 62)[0].panels[0]
    assert np.isnan(tiles.values).sum() == 1
