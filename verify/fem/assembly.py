"""Add element matrices into sparse ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from verify.arrays import EPSILON, Floats, Ints
from verify.elements.mesh import Mesh
from verify.fem.threads import spread

Matrix: TypeAlias = "sparse.csr_array[Any]"
Pair: TypeAlias = tuple[int, int]

_ENTRIES_WORTH_A_THREAD = 100_000


@dataclass(frozen=True, eq=False)
class Stiffness:
    """A symmetric matrix, kept as one node-by-node matrix for each pair of components i ≤ j."""

    pairs: Mapping[Pair, Matrix]

    @cached_property
    def diagonal(self) -> Floats:
        """[c, N]"""
        return np.array([matrix.diagonal() for (i, j), matrix in self.pairs.items() if i == j])

    @cached_property
    def _mirrored(self) -> "dict[Pair, sparse.csc_array[Any]]":
        """The pairs below the diagonal, as views of those above."""
        return {(j, i): matrix.T for (i, j), matrix in self.pairs.items() if i != j}

    @cached_property
    def _joined(self) -> Matrix:
        """With unknowns by component, then node: one product costs less than many small ones."""
        whole = {**self.pairs, **{pair: each.tocsr() for pair, each in self._mirrored.items()}}
        components = range(max(self.pairs)[0] + 1)
        rows = [[whole[i, j] for j in components] for i in components]
        return sparse.block_array(rows, format="csr")

    def times(self, field: Floats) -> Floats:
        """The forces [c, N] of a field [c, N]."""
        if self.pairs[0, 0].nnz < _ENTRIES_WORTH_A_THREAD:
            return np.reshape(self._joined @ field.ravel(), field.shape)

        def shares(pair: Pair) -> list[tuple[int, Floats]]:
            # The mirror image goes next, while the entries are still in the cache.
            i, j = pair
            own = [(i, self.pairs[i, j] @ field[j])]
            return own if i == j else [*own, (j, self._mirrored[j, i] @ field[i])]

        forces = np.zeros(field.shape)
        for found in spread(shares, self.pairs):
            for component, share in found:
                forces[component] += share
        return forces

    def assembled(self) -> "Stiffness":
        return self

    def as_matrix(self) -> Matrix:
        """With unknowns by node, then component."""
        components = max(self.pairs)[0] + 1
        parts = {pair: matrix.tocoo() for pair, matrix in self.pairs.items()}
        parts |= {pair: matrix.tocoo() for pair, matrix in self._mirrored.items()}
        rows = np.concatenate([components * part.row + i for (i, _), part in parts.items()])
        columns = np.concatenate([components * part.col + j for (_, j), part in parts.items()])
        entries = np.concatenate([part.data for part in parts.values()])
        size = components * self.pairs[0, 0].shape[0]
        return sparse.csr_array((entries, (rows, columns)), shape=(size, size))


def incidence(cells: Ints, node_count: int) -> Matrix:
    """[e, N], with ones where a cell has a node."""
    starts = np.arange(0, cells.size + 1, cells.shape[1], dtype=np.int32)
    entries = (np.ones(cells.size, dtype=np.int32), cells.ravel().astype(np.int32), starts)
    return sparse.csr_array(entries, shape=(len(cells), node_count))


def assemble(mesh: Mesh, components: int, couplings: Callable[[slice], Floats]) -> Stiffness:
    """From a function that gives symmetric element matrices [c, c, e, n, n] for a block."""
    count = len(mesh.nodes)
    has_node = incidence(mesh.cells, count)
    pattern = has_node.T.tocsr() @ has_node
    pattern.sort_indices()
    starts, columns = pattern.indptr, pattern.indices
    pattern.data = np.arange(pattern.nnz, dtype=starts.dtype)

    def placed(block: slice) -> tuple[Ints, Floats]:
        return _looked_up(pattern, mesh.cells[block]), couplings(block)

    entries = {(i, j): np.zeros(pattern.nnz) for j in range(components) for i in range(j + 1)}
    blocks = mesh.blocks((mesh.cells.shape[1] * mesh.dimension) ** 2)
    for places, matrices in spread(placed, blocks):
        for pair, totals in entries.items():
            np.add.at(totals, places, matrices[pair].ravel())
    shape = (count, count)
    return Stiffness({p: sparse.csr_array((e, columns, starts), shape) for p, e in entries.items()})


def _looked_up(matrix: Matrix, cells: Ints) -> Ints:
    """Its entries [e·n·n] for each pair of a cell's nodes."""
    first, stop, width = cells.min(), cells.max() + 1, cells.shape[1]
    # SciPy bisects a row only if it is asked for a good share of the matrix, so cut out a window.
    starts = matrix.indptr[first : stop + 1]
    within = slice(starts[0], starts[-1])
    entries = matrix.data[within], matrix.indices[within], starts - starts[0]
    window = sparse.csr_array(entries, shape=(stop - first, matrix.shape[1]))
    nodes = cells.astype(starts.dtype)
    found = window[np.repeat(nodes - int(first), width), np.tile(nodes, width).ravel()]
    return np.asarray(found, dtype=np.int64)


def drop_round_off(pairs: dict[Pair, Matrix]) -> None:
    """Remove, in place, the entries that cancel: on cells with right angles, a third of them."""
    noise = 4 * EPSILON * Stiffness(pairs).diagonal.min()

    def thinned(pair: Pair) -> Matrix:
        matrix = pairs[pair]
        large = (matrix.data > noise) | (matrix.data < -noise)
        if np.count_nonzero(large) >= 0.8 * matrix.nnz:  # its own pattern would cost more memory
            return matrix
        kept = np.flatnonzero(large)
        starts = np.searchsorted(kept, matrix.indptr).astype(matrix.indptr.dtype)
        entries = matrix.data.take(kept), matrix.indices.take(kept), starts
        return sparse.csr_array(entries, matrix.shape)

    pairs.update(zip(list(pairs), spread(thinned, pairs), strict=True))


def assemble_matrices(mesh: Mesh, matrices: Floats) -> Matrix:
    """From anyone's element matrices [e, n·c, n·c], symmetric or not."""
    components = matrices.shape[-1] // mesh.cells.shape[1]
    unknowns = components * mesh.cells[..., None] + np.arange(components)
    unknowns = unknowns.reshape(len(matrices), -1)
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None])
    size = components * len(mesh.nodes)
    return sparse.csr_array((matrices.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def internal_forces(mesh: Mesh, matrices: Floats, fields: Floats) -> Floats:
    """The forces that these element matrices need to hold each of some fields [v, N, c]."""
    local = fields[:, mesh.cells]
    by_cell = matrices @ local.reshape(*local.shape[:2], -1).transpose(1, 2, 0)
    forces = np.zeros(fields.shape)
    by_node = by_cell.reshape(*local.shape[1:], -1).swapaxes(2, 3)
    np.add.at(forces.swapaxes(0, 1), mesh.cells, by_node)
    return forces
