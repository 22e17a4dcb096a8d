"""Improves an order of elimination, by regrouping the elements that it merges.

An order merges elements two at a time, and a node is eliminated once all of its elements are one.
Wherever ((a, b), c) costs more than ((a, c), b), this takes the latter. The move is that of
Kalachev, Panteleev and Yung (2021) for tensor networks.
"""

import numpy as np
from scipy import sparse

from fejoint.arrays import Ints
from fejoint.solver.tuned.compiled import kernel, leaf_kernel

_OPERATION = 0.003  # the cost of one block's elimination from another, over that of storing one
_LARGEST_HALF = 0.51  # no group grows past this share of the elements, so two cores stay busy


def improved_order(elements: sparse.csr_array, start: Ints, shared: Ints, sweeps: int) -> Ints:
    """Of the nodes that are in the (elements, nodes) and not `shared`. `start` may lack some."""
    at_nodes = elements.T.tocsr()
    degrees = np.diff(at_nodes.indptr).astype(np.int64)
    degrees[shared] += 1  # so that they are never complete
    order = np.concatenate([start, np.arange(len(degrees))])
    merges = _merges(at_nodes.indptr, at_nodes.indices, order, elements.shape[0])
    found = _regrouped(elements.indptr, elements.indices.astype(np.int32), degrees, merges, sweeps)
    return found[~np.isin(found, shared)]


@kernel
def _merges(starts: Ints, elements: Ints, order: Ints, count: int) -> Ints:
    """The two parts of each group. The first `count` groups are the elements, which have none."""
    within, parts = np.arange(2 * count), np.full((2 * count, 2), -1)
    for node in order:
        for entry in range(starts[node] + 1, starts[node + 1]):
            a, b = _whole(within, elements[starts[node]]), _whole(within, elements[entry])
            if a != b:
                parts[count, 0], parts[count, 1], within[a], within[b] = a, b, count, count
                count += 1
    return parts[:count]


@leaf_kernel
def _whole(within: Ints, group: int) -> int:
    while within[group] != group:
        within[group] = within[within[group]]
        group = within[group]
    return group


@leaf_kernel
def _cost(nodes: float, left: float) -> float:
    """Of a dense matrix on so many nodes, eliminated down to those `left`."""
    return (nodes**2 - left**2) / 2 + _OPERATION * (nodes**3 - left**3) / 3


@kernel
def _borders(starts: Ints, nodes: Ints, degrees: Ints, parts: Ints) -> tuple[list[Ints], Ints]:
    """The nodes that each group leaves, and how many it has before it eliminates any."""
    borders, counts = [nodes[:0]], [nodes[:0]]  # a first entry gives the lists their type
    borders.pop(), counts.pop()
    sizes, met = np.zeros(len(parts), np.int64), np.zeros(len(degrees), np.int32)
    held = np.empty(len(degrees), np.int32)
    for group in range(len(parts)):
        if parts[group, 0] < 0:
            for node in nodes[starts[group] : starts[group + 1]]:
                held[sizes[group]], met[node] = node, 1
                sizes[group] += 1
        else:
            for part in parts[group]:
                for place, node in enumerate(borders[part]):
                    if not met[node]:
                        held[sizes[group]] = node
                        sizes[group] += 1
                    met[node] += counts[part][place]
        border, count, left = np.empty(sizes[group], np.int32), np.empty(sizes[group], np.int32), 0
        for node in held[: sizes[group]]:
            border[left], count[left] = node, met[node]
            left += met[node] < degrees[node]
            met[node] = 0
        borders.append(border[:left])
        counts.append(count[:left])
    return borders, sizes


@kernel
def _regrouped(starts: Ints, nodes: Ints, degrees: Ints, parts: Ints, sweeps: int) -> Ints:
    borders, sizes = _borders(starts, nodes, degrees, parts)
    marks, held = np.zeros(len(degrees), np.uint8), np.empty(len(degrees) + 1, np.int32)
    weights = np.ones(len(parts), np.int64)  # elements in each group
    for group in range(len(starts) - 1, len(parts)):
        weights[group] = weights[parts[group, 0]] + weights[parts[group, 1]]
    for sweep in range(sweeps):
        for top in range(len(starts) - 1, len(parts)):
            side, kept = (sweep + top) % 2, (sweep + top) // 2 % 2
            pair, c = parts[top, side], parts[top, 1 - side]
            if parts[pair, 0] < 0:
                continue
            a, b, above = parts[pair, kept], parts[pair, 1 - kept], len(borders[top])
            if weights[a] + weights[c] > max(weights[pair], _LARGEST_HALF * len(starts)):
                continue
            size, left, common = _join(
                borders[a], borders[c], borders[b], borders[top], marks, held
            )
            whole = left + len(borders[b]) - common
            before = _cost(sizes[pair], len(borders[pair])) + _cost(sizes[top], above)
            if _cost(size, left) + _cost(whole, above) <= before:
                borders[pair], sizes[pair], sizes[top] = held[:left].copy(), size, whole
                parts[pair, 1 - kept], parts[top, 1 - side] = c, b
                weights[pair] = weights[a] + weights[c]
    return _in_order(starts, nodes, parts, len(degrees))


@leaf_kernel
def _join(a: Ints, c: Ints, b: Ints, beyond: Ints, marks: Ints, held: Ints) -> tuple[int, int, int]:
    """Counts the nodes of a and c, those that they leave in `held`, and those of these in b."""
    for node in b:
        marks[np.uint32(node)] = 2
    for node in beyond:
        marks[np.uint32(node)] |= 4
    size = left = common = 0
    for border in (a, c):
        for node in border:  # without branches, which would be mispredicted
            mark = int(np.int64(marks[np.uint32(node)]))
            is_new, held[np.uint64(left)], marks[np.uint32(node)] = 1 - (mark & 1), node, mark | 1
            size, left, common = size + is_new, left + is_new * (mark > 1), common + (mark & 3 == 2)
    for border in (a, b, c):
        for node in border:
            marks[np.uint32(node)] = 0
    return size, left, common


@kernel
def _in_order(starts: Ints, nodes: Ints, parts: Ints, count: int) -> Ints:
    """A node goes with the smallest group that holds all of its elements."""
    above, first, last = np.full(len(parts), -1), np.full(count, -1), np.full(count, -1)
    for group in range(len(starts) - 1, len(parts)):
        above[parts[group, 0]] = above[parts[group, 1]] = group
    stack = [group for group in range(len(parts)) if above[group] < 0]
    met, groups = np.empty(len(parts), np.int64), np.empty(len(parts), np.int64)
    for visit in range(len(parts)):  # each group before its parts
        group = stack.pop()
        met[group], groups[visit] = visit, group
        if parts[group, 0] >= 0:
            stack.append(parts[group, 0])
            stack.append(parts[group, 1])
        else:
            for node in nodes[starts[group] : starts[group + 1]]:
                first[node], last[node] = visit if first[node] < 0 else first[node], visit
    used = np.flatnonzero(first >= 0)
    keys = np.empty(len(used), np.int64)
    for place, node in enumerate(used):
        holder = groups[last[node]]
        while met[holder] > first[node]:
            holder = above[holder]
        keys[place] = -met[holder] * len(parts) - last[node]  # neighbours stay together
    return used[np.argsort(keys)]
