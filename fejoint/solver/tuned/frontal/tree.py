"""The symbolic factorisation: which nodes are eliminated together, and which they then couple.

The method is the multifrontal one of Duff and Reid (1983), with relaxed supernodes.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fejoint.arrays import Floats, Ints
from fejoint.solver.tuned.compiled import kernel, leaf_kernel

# A front joins its parent while the zeros that this stores, in blocks, stay under the sum of:
_FREE_ZEROS = 120
_SHARE_OF_ZEROS = 0.02
_MOST_SPLITS = 12


class Tree(NamedTuple):
    """Fronts, children first. Nodes go by their place in `nodes`.

    Front f eliminates the places `pivots[f]` to `pivots[f + 1]`, and passes what it leaves on
    `border[border_start[f] : border_start[f + 1]]` to `parent[f]`. The last front, the
    root, holds the shared nodes as a dense matrix. The fronts before `second`, and those from there
    to `top`, are two sets of whole subtrees, about equal in size, for two cores.
    """

    nodes: Ints
    pivots: Ints
    parent: Ints
    border_start: Ints
    border: Ints
    second: int
    top: int


def analyse(elements: sparse.csr_array, order: Ints, shared: Ints) -> Tree:
    """For (elements, nodes), and an `order` of elimination for all of their nodes but `shared`."""
    nodes = np.concatenate([order, shared]).astype(np.int64)
    # An element's first node is enough: eliminating it joins the others.
    places = places_of(nodes, elements.shape[1])[elements.indices]
    firsts = nodes[np.minimum.reduceat(places, elements.indptr[:-1])]
    at_nodes = elements.T.tocsr()
    starts, neighbours = at_nodes.indptr.astype(np.int64), firsts[at_nodes.indices]
    parent, heights = _column_tree(starts, neighbours, nodes, len(order))
    top = np.append(_merge_columns(parent, heights), np.full(len(shared) + 1, len(order)))

    tops = np.append(np.unique(top[: len(order)]), len(order))
    front: Ints = np.searchsorted(tops, top)
    above = np.append(front[parent[tops[:-1]]], -1)
    widths = np.bincount(front[: len(nodes)], minlength=len(tops))
    sets = _two_sets(above, widths * (np.append(heights[tops[:-1]], 0) + widths / 2))
    rank = np.argsort(np.lexsort([_postorder(above), sets]))
    front = rank[front[: len(nodes)]]
    parents = np.full(len(tops), -1)
    parents[rank[:-1]] = rank[above[:-1]]
    sizes = np.zeros(len(tops) + 1, dtype=np.int64)
    sizes[rank[:-1] + 1] = heights[tops[:-1]]

    nodes = nodes[np.argsort(front, kind="stable")]
    pivots = np.append(0, np.cumsum(np.bincount(front, minlength=len(tops))))
    border = np.empty(sizes.sum(), dtype=np.int64)
    second, top = np.searchsorted(np.sort(sets), [1, 2]).tolist()
    tree = Tree(nodes, pivots, parents, np.cumsum(sizes), border, second, top)
    _fill_borders(starts, neighbours, tree)
    return tree


def _two_sets(parent: Ints, costs: Floats) -> Ints:
    """0 or 1 for each front, or 2 for those above both sets. Parents follow their children."""
    parents, whole = parent.tolist(), costs.tolist()
    for front, above in enumerate(parents[:-1]):
        whole[above] += whole[front]
    roots, alone = [len(parents) - 1], 0.0
    best: tuple[float, dict[int, int]] = np.inf, {}
    for _ in range(_MOST_SPLITS):  # the largest subtree gives way to its children
        if roots:
            alone += costs[roots[0]]
            roots += np.flatnonzero(parent == roots.pop(0)).tolist()
        roots.sort(key=lambda root: -whole[root])
        loads, chosen = [0.0, 0.0], {}
        for root in roots:
            chosen[root] = int(loads[1] < loads[0])
            loads[chosen[root]] += whole[root]
        best = min(best, (alone + max(loads), chosen), key=lambda choice: choice[0])
    sets = [2] * len(parents)
    for front in range(len(parents) - 2, -1, -1):
        sets[front] = best[1].get(front, sets[parents[front]])
    return np.array(sets)


def operations(tree: Tree) -> float:
    """Floating-point operations of the elimination."""
    k, m = 3.0 * np.diff(tree.pivots), 3.0 * np.diff(tree.border_start)
    return float(k @ (k * k / 3 + k * m + m * m))


@leaf_kernel
def sizes_of(tree: Tree, front: int) -> tuple[int, int]:
    """Its numbers of pivot unknowns, and of all unknowns."""
    k = 3 * (tree.pivots[front + 1] - tree.pivots[front])
    return k, k + 3 * (tree.border_start[front + 1] - tree.border_start[front])


@kernel
def places_of(nodes: Ints, count: int) -> Ints:
    """The inverse of `nodes`, with -1 for the nodes that it lacks."""
    places = np.full(count, -1)
    for place in range(len(nodes)):
        places[nodes[place]] = place
    return places


@kernel
def _column_tree(starts: Ints, neighbours: Ints, nodes: Ints, root: int) -> tuple[Ints, Ints]:
    """The parent of each column before `root`, and its number of blocks below the diagonal.

    Row i of the factor reaches the columns on the paths from its neighbours up to i.
    """
    places = places_of(nodes, len(starts) - 1)
    parent, heights, seen = np.full(root, root), np.zeros(root, np.int64), np.full(root, -1)
    for row in range(len(nodes)):
        last = min(row, root)
        for entry in range(starts[nodes[row]], starts[nodes[row] + 1]):
            column = places[neighbours[entry]]
            while column < last and seen[column] != row:
                seen[column] = row
                heights[column] += 1
                parent[column] = min(parent[column], last)
                column = parent[column]
    return parent, heights


@kernel
def _merge_columns(parent: Ints, heights: Ints) -> Ints:
    """For each column, the last column of the front that it joins."""
    count = len(parent)
    widths, zeros, top = np.ones(count, np.int64), np.zeros(count, np.int64), np.arange(count)
    # By parent, and its tallest child first: that one fits it best.
    for child in np.argsort(parent * (heights.sum() + 1) - heights):
        above = parent[child]
        if above == count:
            break
        width = widths[child] + widths[above]
        added = widths[child] * (widths[above] + heights[above] - heights[child])
        total = zeros[child] + zeros[above] + added
        allowed = _FREE_ZEROS + _SHARE_OF_ZEROS * width * (heights[above] + width / 2)
        if added == 0 or total <= allowed:
            widths[above], zeros[above], top[child] = width, total, above
    for column in range(count - 1, -1, -1):
        top[column] = top[top[column]]
    return top


@kernel
def _postorder(parent: Ints) -> Ints:
    """New numbers that keep each subtree together, with the largest of a front's children last.

    Parents must already follow their children.
    """
    sizes = np.ones(len(parent), np.int64)
    for front in range(len(parent) - 1):
        sizes[parent[front]] += sizes[front]
    rank, free = sizes - 1, sizes - 2
    for front in np.argsort(-sizes)[1:]:
        rank[front] = free[parent[front]]
        free[front] = rank[front] - 1
        free[parent[front]] -= sizes[front]
    return rank


@kernel
def _fill_borders(starts: Ints, neighbours: Ints, tree: Tree) -> None:
    """Walk the rows as in `_column_tree`, which leaves each border sorted."""
    places = places_of(tree.nodes, len(starts) - 1)
    front_of = np.empty(len(tree.nodes), np.int64)
    ends, seen = tree.border_start.copy(), np.full(len(tree.parent), -1)
    for own in range(len(tree.parent)):
        for row in range(tree.pivots[own], tree.pivots[own + 1]):
            front_of[row] = own
            for entry in range(starts[tree.nodes[row]], starts[tree.nodes[row] + 1]):
                column = places[neighbours[entry]]
                front = front_of[column] if column < row else own
                while front != own and seen[front] != row:
                    seen[front], tree.border[ends[front]] = row, row
                    ends[front] += 1
                    front = tree.parent[front]
