"""The multifrontal factor against NumPy's dense solver."""

from mpi4py import MPI

import numpy as np
import pytest
from scipy import sparse

from fejoint.solver.sharing.second_core import SecondCore
from fejoint.solver.surfaces.surface_kernels import balance_tangents
from fejoint.solver.tuned.frontal.assembly import Matrix
from fejoint.solver.tuned.frontal.factor import Factor
from fejoint.solver.tuned.frontal.ordering import improved_order
from fejoint.solver.tuned.frontal.substitution import Memory
from fejoint.solver.tuned.frontal.tree import analyse, operations
from fejoint.solver.tuned.tangent_kernels import gradient_tables

NONE = np.empty(0, dtype=np.int64)


def incidence(nodes, count):
    starts = np.arange(len(nodes) + 1) * nodes.shape[1]
    elements = sparse.csr_array(
        (np.ones(nodes.size, bool), nodes.ravel().copy(), starts), (len(nodes), count)
    )
    elements.sum_duplicates()
    return elements


def random_matrix(count, links, random):
    """Indefinite, with unsymmetric elements, held unknowns, and rows of very different sizes.

    Gives its pairs of nodes, the `Matrix`, and the dense matrix that this stands for.
    """
    nodes = np.vstack(
        [random.integers(count, size=(links, 2)), np.arange(count).repeat(2).reshape(-1, 2)]
    )
    sizes, free = 10 ** random.uniform(0, 1, (count, 3)), random.random((count, 3)) > 0.1
    scales = sizes[nodes].reshape(-1, 6)
    blocks = random.normal(size=(len(nodes), 6, 6)) * scales[:, :, None] * scales[:, None]
    diagonal = sizes**2 * (8 + 2 * np.bincount(nodes.ravel()))[:, None]
    diagonal *= random.choice([1, -1], (count, 3), p=[0.9, 0.1])
    unknowns = (3 * nodes[..., None] + np.arange(3)).reshape(-1, 6)
    dense = np.zeros((3 * count, 3 * count))
    np.add.at(dense, (unknowns[:, :, None], unknowns[:, None]), (blocks + blocks.mT) / 2)
    dense = dense * np.outer(free, free) + np.diag(diagonal.ravel())
    steps, no_cells = np.arange(len(nodes) + 1), (np.empty(0, np.float32), np.zeros(1, int))
    table = gradient_tables(np.zeros((3, 1)))
    rest = blocks.ravel(), 36 * steps, free, diagonal
    return nodes, Matrix(2 * steps, nodes.ravel(), table, *no_cells, *rest), dense


def factor_of(elements, start, shared=NONE, compact=False, threads=False):
    tree = analyse(elements, improved_order(elements, start, shared, 4), shared)
    return Factor(
        MPI.COMM_SELF, tree, elements.shape[1], compact, SecondCore(threads), (Memory(), Memory())
    )


@pytest.mark.parametrize(("compact", "tolerance"), [(False, 2e-5), (True, 1e-3)])
@pytest.mark.parametrize(
    ("count", "links", "shared"),
    [(1, 0, 0), (7, 0, 2), (5, 20, 5), (60, 40, 0), (300, 500, 0), (300, 1500, 0), (300, 1500, 90)],
)
def test_solution_matches_a_dense_solve(count, links, shared, compact, tolerance, monkeypatch):
    monkeypatch.setattr("fejoint.solver.tuned.frontal.factor._WORTH_SHARING", 1e5)
    random = np.random.default_rng(count + links)
    nodes, matrix, dense = random_matrix(count, links, random)
    order, forces = random.permutation(count), random.normal(size=(count, 3))
    factor = factor_of(incidence(nodes, count), order[shared:], order[:shared], compact, compact)
    where = factor.locate(matrix.starts, matrix.nodes)
    assert factor.eliminate(matrix._replace(dense=7 * matrix.dense), where)  # none of it may remain
    assert factor.eliminate(matrix, where)
    expected = np.linalg.solve(dense, forces.ravel())
    found = factor.solve(forces.astype(np.float32)).ravel()
    assert np.abs(found - expected).max() < tolerance * np.abs(expected).max()


def test_a_dense_matrix_costs_what_its_cholesky_factor_does():
    tree = analyse(incidence(np.arange(200)[None], 200), np.arange(200), NONE)
    assert operations(tree) == pytest.approx(600**3 / 3)


def test_regrouping_mends_a_poor_order_of_a_grid():
    grid = np.arange(41 * 41).reshape(41, 41)
    cells = np.lib.stride_tricks.sliding_window_view(grid, (3, 3))[::2, ::2].reshape(-1, 9)
    elements, start = incidence(cells, grid.size), np.random.default_rng(0).permutation(grid.size)
    order = improved_order(elements, start, NONE, 32)
    assert sorted(order) == sorted(start)
    by_rows, found = (operations(analyse(elements, each, NONE)) for each in (grid.ravel(), order))
    assert found < 0.5 * by_rows < operations(analyse(elements, start, NONE))


def test_elements_outside_the_plan_have_no_place():
    factor = factor_of(incidence(np.arange(80).reshape(2, 40), 81), np.arange(80))
    pair = np.array([0, 2])
    assert factor.locate(pair, np.array([3, 39])) is not None
    assert factor.locate(pair, np.array([3, 45])) is None
    assert factor.locate(pair, np.array([80, 80])) is None


def test_a_zero_pivot_is_reported():
    nodes, matrix, _ = random_matrix(30, 40, np.random.default_rng(0))
    matrix.free[11, 1], matrix.diagonal[11, 1] = False, 0.0
    factor = factor_of(incidence(nodes, 30), np.arange(30))
    assert not factor.eliminate(matrix, factor.locate(matrix.starts, matrix.nodes))


@pytest.mark.parametrize(
    ("upper", "lower", "mean"), [(0, 3, 0), (-1, -4, -2), (2, 2, 2), (1, -1, 0)]
)
def test_opening_and_sliding_get_the_geometric_mean_of_their_couplings(upper, lower, mean):
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    tangent = axes.T @ [[9.0, upper, 0], [lower, 5, 1], [0, 1, 7]] @ axes
    balance_tangents(axes[:1].copy(), tangent[None])
    expected = np.array([[9, mean, 0], [mean, 5, 1], [0, 1, 7]])
    assert axes @ tangent @ axes.T == pytest.approx(expected, abs=1e-6)
