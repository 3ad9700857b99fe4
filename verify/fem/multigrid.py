"""A multigrid preconditioner that needs nothing but the mesh.

A request carries one mesh and no hierarchy. Below an element of higher degree comes the linear one
on the same cells; the other coarse levels are Cartesian grids laid over the nodes. Each holds every
rigid motion, and on a uniform mesh the grids are exactly the coarser meshes.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from verify.arrays import Bools, Floats, Ints
from verify.elements.mapping import CellMap
from verify.elements.mesh import Mesh
from verify.fem.assembly import Matrix, Pair, Stiffness
from verify.fem.repeated import AnyStiffness, RepeatedCells
from verify.fem.threads import spread

Operator = Callable[[Floats], Floats]
"""From [c, N] to [c, N]."""

_COARSEST_UNKNOWNS = 500
_ROOTS = 0.55 + 0.45 * np.cos(np.pi * np.array([1, 3]) / 4)
"""Of Chebyshev's quadratic on [0.1, 1]. Other degrees and ranges took more products in all."""


class _Coarsening(NamedTuple):
    interpolation: Matrix
    """[N, M]"""
    positions: Floats
    """[M, d]"""
    corners: Ints | None = None
    """[M]: the nodes that it keeps, if it is the linear element."""


def preconditioner(stiffness: AnyStiffness, mesh: Mesh, free: Bools, probes: int) -> Operator:
    """One V-cycle for the unknowns marked in `free` [c, N]; the others stay zero.

    It is positive definite if this many of Lanczos's steps find the top of each level's spectrum.
    """
    return _cycle(stiffness, _coarsenings(mesh), free, probes)


def _coarsenings(mesh: Mesh) -> Iterator[_Coarsening]:
    """Each from the level before, for as long as they get smaller."""
    sample = slice(None, None, 1 + len(mesh.cells) // 997)
    corners = CellMap(mesh, mesh.element.cell.corners, sample).positions
    widths, degree = np.ptp(corners, axis=1).mean(axis=0), mesh.element.degree
    # Stretched cells are coarsened across, not along: the smoother only works across.
    lines = _grid_lines(mesh.nodes, np.maximum(widths, max(2, degree) * widths.min()) / degree)
    # Other kinds of mesh have bases of their own.
    by_degree = degree > 1 and type(mesh) is Mesh and widths.max() < 2 * widths.min()
    positions, level = mesh.nodes, _corners(mesh) if by_degree else _grid(mesh.nodes, lines)
    while len(level.positions) < len(positions):
        yield level
        lines = [np.unique(np.append(each[::2], each[-1])) for each in lines]
        positions, level = level.positions, _grid(level.positions, lines)


def _corners(mesh: Mesh) -> _Coarsening:
    """The linear element. It lies within the mesh's own, so its matrix is as sparse as can be."""
    element, count = mesh.element, len(mesh.nodes)
    places = np.zeros(count, dtype=np.int64)
    places[mesh.cells.ravel()] = np.arange(mesh.cells.size)
    cells, local = np.divmod(places, element.node_count)
    weights = element.linear.values(element.nodes).round(14)[local]
    interpolation, kept = _sparse(mesh.joints[cells], weights)
    return _Coarsening(interpolation, mesh.nodes[kept], kept)


def _grid_lines(positions: Floats, steps: Floats) -> list[Floats]:
    """For each axis, lines about a step apart, closer where the nodes are."""
    lines = []
    for coordinates, step in zip(map(np.sort, positions.T), steps, strict=True):
        count = max(1, round((coordinates[-1] - coordinates[0]) / step))
        ranks = np.rint(np.linspace(0, len(coordinates) - 1, count + 1)).astype(int)
        lines.append(np.unique(coordinates[ranks]))
    return lines


def _grid(positions: Floats, lines: list[Floats]) -> _Coarsening:
    """Multilinear interpolation from those points of a grid that any node touches."""
    count = len(positions)
    columns, weights = np.zeros((1, count), dtype=np.int32), np.ones((1, count))
    for coordinates, axis in zip(positions.T, lines, strict=True):
        # Rounding puts nodes that lie on a line exactly on it, which keeps the matrices sparse.
        place = np.round(np.interp(coordinates, axis, np.arange(len(axis))), 9)
        below = np.minimum(place.astype(np.int32), len(axis) - 2)
        columns = np.concatenate([columns * len(axis) + below + side for side in (0, 1)])
        weights = np.concatenate([weights * (1 + below - place), weights * (place - below)])
    interpolation, kept = _sparse(columns.T, weights.T)
    indices = np.unravel_index(kept, [len(axis) for axis in lines])
    places = np.column_stack([axis[index] for axis, index in zip(lines, indices, strict=True)])
    return _Coarsening(interpolation, places)


def _sparse(columns: NDArray[np.integer], weights: Floats) -> tuple[Matrix, Ints]:
    """From each row's entries [N, k]: the matrix without its empty columns, and those it keeps."""
    used = weights != 0
    touched = np.bincount(columns := columns[used]) > 0
    numbers = np.cumsum(touched, dtype=np.int32) - 1
    starts = np.append(0, np.cumsum(used.sum(axis=1))).astype(np.int32)
    shape = len(used), numbers[-1] + 1
    return sparse.csr_array((weights[used], numbers[columns], starts), shape), touched.nonzero()[0]


def _cycle(
    stiffness: AnyStiffness, coarsenings: Iterator[_Coarsening], free: Bools, probes: int
) -> Operator:
    if free.size <= _COARSEST_UNKNOWNS or (level := next(coarsenings, None)) is None:
        return _coarsest(stiffness.assembled(), free)
    prolongations = [_rows(level.interpolation, kept) for kept in free]
    restrictions = [prolongation.T.tocsr() for prolongation in prolongations]
    if isinstance(stiffness, RepeatedCells) and level.corners is not None:
        correct = _cycle(stiffness.linear(), coarsenings, free[:, level.corners], probes)
    else:
        coarse = _projected(stiffness.assembled(), restrictions, prolongations)
        correct = _cycle(coarse, coarsenings, coarse.diagonal > 0, probes)
    smoother = _Chebyshev.fitted(stiffness, free, probes)

    def cycle(forces: Floats) -> Floats:
        field = smoother.from_zero(forces)
        rest = forces - stiffness.times(field)
        correction = correct(np.array([r @ f for r, f in zip(restrictions, rest, strict=True)]))
        for component, prolongation, part in zip(field, prolongations, correction, strict=True):
            component += prolongation @ part
        field += smoother.from_zero(forces - stiffness.times(field))
        return field

    return cycle


def _projected(
    stiffness: Stiffness, restrictions: list[Matrix], prolongations: list[Matrix]
) -> Stiffness:
    def product(pair: Pair) -> Matrix:
        restricted: Matrix = restrictions[pair[0]] @ stiffness.pairs[pair]
        return restricted @ prolongations[pair[1]]

    return Stiffness(dict(zip(stiffness.pairs, spread(product, stiffness.pairs), strict=True)))


def _rows(matrix: Matrix, kept: Bools) -> Matrix:
    masked = matrix.copy()
    masked.data *= np.repeat(kept, np.diff(matrix.indptr))
    masked.eliminate_zeros()
    return masked


def _coarsest(stiffness: Stiffness, free: Bools) -> Operator:
    kept = np.flatnonzero(free.T)
    matrix = stiffness.as_matrix()[kept][:, kept]
    # Grid points that share the same few nodes make this matrix singular, harmlessly.
    factors = splu((matrix + 1e-11 * sparse.diags_array(matrix.diagonal())).tocsc())

    def solve(forces: Floats) -> Floats:
        field = np.zeros(forces.shape)
        field.T[free.T] = factors.solve(forces.T[free.T])
        return field

    return solve


@dataclass(frozen=True, eq=False)
class _Chebyshev:
    """A smoother that needs only the diagonal and the top of the spectrum."""

    stiffness: AnyStiffness
    scaling: Floats
    """The inverse diagonal, divided by the largest eigenvalue that it leaves."""

    @classmethod
    def fitted(cls, stiffness: AnyStiffness, free: Bools, probes: int) -> "_Chebyshev":
        inverse = np.divide(1, stiffness.diagonal, out=np.zeros(free.shape), where=free)
        root = np.sqrt(inverse)
        vector = np.random.default_rng(0).standard_normal(free.shape) * free
        vector, previous = vector / np.linalg.norm(vector), np.zeros(free.shape)
        diagonal, beside = [], [0.0]
        for _ in range(probes):
            image = root * stiffness.times(root * vector) - beside[-1] * previous
            diagonal.append(float(np.vdot(image, vector)))
            image -= diagonal[-1] * vector
            beside.append(float(np.linalg.norm(image)))
            vector, previous = image / (beside[-1] or 1), vector
        largest = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside[1:-1], -1))[-1]
        # Lanczos approaches the top from below.
        return cls(stiffness, inverse / (1.1 * largest))

    def from_zero(self, forces: Floats) -> Floats:
        """Jacobi's steps, each of which removes the eigenvalue at one root of the polynomial."""
        field = self.scaling * forces
        field /= _ROOTS[0]
        for root in _ROOTS[1:]:
            step = forces - self.stiffness.times(field)
            step *= self.scaling
            step /= root
            field += step
        return field
