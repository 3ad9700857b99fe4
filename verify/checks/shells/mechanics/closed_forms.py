"""A simply supported plate under a sine load, and a quarter of a ring under a force at its end."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from verify.arrays import Floats
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.batches import Specimen
from verify.checks.shells.mechanics.sheets import (
    MATERIAL,
    RX,
    RY,
    RZ,
    Geometry,
    Sheet,
    U,
    V,
    W,
    edge_shares,
    nodal_sums,
    sampled,
)
from verify.elements.lagrange import Element
from verify.problems.grids import box_mesh
from verify.problems.patches import turns

_ASPECT = np.array([1.25, 1.0])
_SLOPE = 0.01
ARCH_RADIUS = 10 * MATERIAL["thickness"]


@cache
def sine_plate(element: Element, count: int, slenderness: float) -> Specimen:
    """A quarter, with the origin at a corner. `slenderness` is the shorter span over the thickness.

    The cells are distorted by a smooth map, so that they tend to parallelograms.
    """
    mesh = box_mesh(element, count)
    x, y = mesh.nodes.T
    moved = mesh.nodes + 0.3 * mesh.nodes * (1 - mesh.nodes) * np.column_stack(
        [1.5 * y - 0.4, 0.6 - 1.4 * x]
    )
    moved[mesh.cells] = element.linear.values(element.nodes) @ moved[mesh.joints]
    mesh = replace(mesh, nodes=moved * _ASPECT * slenderness * MATERIAL["thickness"] / 2)
    sheet = Sheet(
        f"{count} × {count} cells, span / thickness {slenderness:g}", Geometry.DISTORTED, mesh
    )
    held = sheet.holding(U, V, RZ)
    for side, components in {
        "left": [W, RX],
        "bottom": [W, RY],
        "right": [RY],
        "top": [RX],
    }.items():
        held[sheet.side(side)[:, None], components] = True
    orders = np.random.default_rng(4).permutation(np.resize(turns(element), mesh.cells.shape))
    mesh = replace(mesh, cells=np.take_along_axis(mesh.cells, orders, axis=1), groups={})
    sheet = replace(sheet, mesh=mesh)
    values, areas = sampled(mesh)
    waves = _waves(sheet)
    load = _SLOPE * states.rigidity(MATERIAL) * np.linalg.norm(waves) ** 3
    shares = load * np.sin(values @ mesh.nodes[mesh.cells] * waves).prod(axis=-1) * areas[..., 2]
    forces = states.deflected(nodal_sums(mesh, shares[..., None])[:, 0], 0 * mesh.nodes)
    return Specimen("a sine load", sheet, held, 0 * forces, forces)


def _waves(sheet: Sheet) -> Floats:
    return np.asarray(np.pi / 2 / sheet.mesh.nodes.max(axis=0))


def shear_share(wave_squared: float, material: Mapping[str, float], factor: float) -> float:
    """The deflection that shear adds to a sine wave, relative to that of bending."""
    return states.rigidity(material) * wave_squared / (factor * states.shear_rigidity(material))


def sine_solution(sheet: Sheet, points: Floats, factor: float) -> Floats:
    """[k, 6] at points [k, 2]. Shear leaves the rotations as they are in Kirchhoff's theory."""
    waves = _waves(sheet)
    sines, height = np.sin(points * waves), _SLOPE / np.linalg.norm(waves)
    slopes = height * waves * np.cos(points * waves) * sines[:, ::-1]
    softer = 1 + shear_share(float(waves @ waves), MATERIAL, factor)
    return states.deflected(softer * height * sines.prod(axis=1), -slopes)


@cache
def arch(element: Element, count: int) -> Specimen:
    """A strip of one cell in plane strain, clamped at its crown and pulled outward at its foot."""
    mesh = box_mesh(element, [count, 1])
    angles, width = mesh.nodes[:, 0] * np.pi / 2, 1.3 * ARCH_RADIUS / count
    nodes = np.column_stack([ARCH_RADIUS * np.sin(angles), width * mesh.nodes[:, 1]])
    heights = ARCH_RADIUS * (np.cos(angles) - 1)
    sheet = Sheet(
        f"an arch of {count} cells", Geometry.TURNED, replace(mesh, nodes=nodes), heights=heights
    )
    held, forces = sheet.holding(V, RX, RZ), np.zeros((len(nodes), 6))
    held[sheet.side("left")] = True
    forces[mesh.facet_nodes(mesh.groups["right"])[0], U] = ARCH_FORCE * width * edge_shares(element)
    return Specimen("a force at the foot", sheet, held, 0 * forces, forces)


ARCH_FORCE = _SLOPE * states.rigidity(MATERIAL) / ARCH_RADIUS**2
"""Per width."""
ARCH_DEFLECTION = np.pi / 4 * _SLOPE * ARCH_RADIUS
"""π P R³ / 4 D, by Castigliano's theorem."""
