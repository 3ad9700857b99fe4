"""A mesh file as the solver needs it: cells that fit, no idle nodes, and named boundaries."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from verify.analysis.connections import Sides
from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element
from verify.elements.mesh import Facets, Mesh
from verify.elements.mixed import FAMILIES, MixedMesh
from verify.elements.validity import invalid_cells, require_valid
from verify.errors import InputError, listed, located
from verify.problems.remeshing import mirrored, with_element
from verify.readers.meshes.contents import Group, distinct
from verify.readers.meshes.formats import read_contents
from verify.readers.meshes.layout import Layout, Region, among, layout


def solver_mesh(path: Path, element: Element) -> Mesh:
    with located(path):
        contents = read_contents(path)
        found = layout(contents)
        if found.unread:
            raise InputError(
                f"has what is not understood and may change the mesh: {listed(list(found.unread))}"
            )
        region = _only_region(found, element)
        mesh = _upright(region.mesh)
        require_valid(mesh, region.name)
        _require_connected(mesh)
        if isinstance(mesh, MixedMesh) or element.cell.mixed_facets:
            _require_fitting_faces(region)
        _require_first_axes(mesh, found.nodes)
        groups = _boundaries(mesh, contents.groups())
        used, cells = np.unique(mesh.cells, return_inverse=True)
        cells = cells.reshape(mesh.cells.shape)
        mesh = replace(mesh, nodes=mesh.nodes[used], cells=cells, groups=groups)
        stored = FAMILIES[element.degree][0] if isinstance(mesh, MixedMesh) else element
        if stored != mesh.element:
            mesh = with_element(mesh, stored)
            with located(f"as {element.name}"):
                require_valid(mesh, region.name)
        return mesh


def _only_region(found: Layout, element: Element) -> Region:
    """All the cells. Of a mixed mesh, the element is any one of the family that is wanted."""
    stored = {each.mesh.element for each in found.regions}
    if not found.uncovered and element.cell in {each.cell for each in stored}:
        if len(stored) == 1:
            return found.regions[0]
        regions = [_without_inner_nodes(each) for each in found.regions]
        stored = {each.mesh.element for each in regions}
        if element in FAMILIES.get(element.degree, ()) and any(
            map(stored.issubset, FAMILIES.values())
        ):
            return _mixed(regions)
    counts = {each.mesh.element.name: len(each.numbers) for each in found.regions}
    held = [f"{count:,} {name}" for name, count in {**counts, **found.uncovered}.items()]
    families = " or ".join(" ".join(each.name for each in family) for family in FAMILIES.values())
    mixed = f". To mix cells, the file and `elements` keep to {families}" * (element.dimension == 3)
    raise InputError(
        f"holds {listed(held)}; a study of {element.name} needs {element.cell.name} cells "
        f"alone, all of one degree{mixed}"
    )


def _without_inner_nodes(region: Region) -> Region:
    """Gmsh's quadratic cells have nodes inside their faces by default, and the family has none."""
    mesh = region.mesh
    for each in FAMILIES[2]:
        if (each.cell, each.degree) == (mesh.element.cell, mesh.element.degree):
            return replace(region, mesh=Mesh(each, mesh.nodes, mesh.cells[:, : each.node_count]))
    return region


def _mixed(regions: Sequence[Region]) -> Region:
    instances = [each.instances for each in regions if each.instances is not None]
    mesh = MixedMesh.of([each.mesh for each in regions])
    numbers = np.concatenate([each.numbers for each in regions])
    return Region(mesh, numbers, np.concatenate(instances) if instances else None)


def _require_fitting_faces(region: Region) -> None:
    mesh, sides = region.mesh, Sides.of(region.mesh.parts)
    rows = mesh.rows.values() if isinstance(mesh, MixedMesh) else [np.arange(len(mesh.cells))]

    def named(cells: Ints) -> str:
        return listed([*map(region.name, np.unique(np.concatenate([*rows])[cells]).tolist())])

    # Such faces would all count as boundary, deep inside the body.
    if (triangles := sides.half_matched()[0][0]).size:
        raise InputError(
            f"cells {named(triangles)} have a triangle against another cell's quadrilateral; "
            "put pyramids between them"
        )
    # A mesher that pushes pyramids in among tetrahedra can leave such cells, each of them valid.
    if (pairs := sides.overlapping()).size:
        raise InputError(
            f"cells {named(pairs)} overlap, for they lie on the same side of a face that they "
            "share; mesh it again"
        )


def _upright(mesh: Mesh) -> Mesh:
    """Turn a plane mesh that is clockwise, and whichever lines run from right to left."""
    invalid = invalid_cells(mesh)
    if mesh.dimension == 3 or not len(invalid):
        return mesh
    other = mirrored(mesh)
    if mesh.dimension == 1:
        ends = mesh.nodes[mesh.joints, 0]
        return replace(mesh, cells=np.where(ends[:, :1] > ends[:, 1:], other.cells, mesh.cells))
    return other if len(invalid_cells(other)) < len(invalid) else mesh


def _require_connected(mesh: Mesh) -> None:
    if len(mesh.cells) > 1 and _most_cells_at_a_corner(mesh) == 1:
        raise InputError(
            "its cells share no nodes, so every side would count as boundary; merge the nodes"
        )


def _most_cells_at_a_corner(mesh: Mesh) -> int:
    return int(np.bincount(np.concatenate([part.joints.ravel() for part in mesh.parts])).max())


def _require_first_axes(mesh: Mesh, nodes: Floats) -> None:
    if not np.array_equal(mesh.nodes, nodes[:, : mesh.dimension]):
        where = "along the x axis" if mesh.dimension == 1 else "in the xy plane"
        raise InputError(f"a study needs this mesh {where}")


def _boundaries(mesh: Mesh, groups: Mapping[str, Group]) -> dict[str, Facets]:
    """The part of each group that is on the boundary, if it has one."""
    boundary = mesh.boundary()
    corners = mesh.facet_corners(boundary)
    middles = np.setdiff1d(mesh.nodes_on(boundary), corners)
    found = {}
    for name, group in groups.items():
        sides = [distinct(rows) for rows in group.sides if rows.shape[1] <= 4]
        chosen = among(distinct(corners), sides)
        if group.nodes is not None:
            marked = np.isin(np.arange(len(mesh.nodes)), group.nodes)
            marked[middles] |= not marked[middles].any()  # a set may list the corners alone
            chosen |= mesh.covered(boundary, marked)
        if chosen.any():
            found[name] = boundary[chosen]
    return found
