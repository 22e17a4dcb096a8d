"""Finds the curved cells, or the faces of a flat picture, that hold given points."""

from typing import NamedTuple

import numpy as np

from fejoint.arrays import Floats, Ints
from fejoint.support.shape_functions import Shape

ON_SURFACE = 1e-3  # mm: a point this close to a body lies on its surface


class Hits(NamedTuple):
    """One entry for each point and cell that holds it, closest first."""

    point: Ints
    cell: Ints
    weights: Floats  # the cell's shape functions there
    distance: Floats


def locate(shape: Shape, nodes: Floats, points: Floats, reach: float = ON_SURFACE) -> Hits:
    """`nodes` is (cells, nodes, dimension). A point within `reach` of a cell is moved onto it."""
    from scipy.spatial import KDTree  # a run starts its report's process before this slow import

    margin = 0.15 * np.ptp(nodes, axis=1) + reach  # a curved cell bulges past its nodes
    low, high = nodes.min(axis=1) - margin, nodes.max(axis=1) + margin
    near = KDTree(points).query_ball_point((low + high) / 2, (high - low).max(axis=1) / 2, p=np.inf)
    point = np.concatenate([[], *near]).astype(int)
    cell = np.repeat(np.arange(len(nodes)), [len(some) for some in near])
    boxed = ((low[cell] <= points[point]) & (points[point] <= high[cell])).all(axis=1)
    point, cell = point[boxed], cell[boxed]

    def miss(of: Ints) -> Floats:
        return points[point[of]] - np.einsum("pn,pnk->pk", shape.values(at[of]), nodes[cell[of]])

    at = np.tile(shape.nodes.mean(axis=0), (len(point), 1))
    moving = everything = np.arange(len(point))
    for _ in range(12):  # Newton's method on the cell's map, kept inside the cell
        tangents = shape.gradients(at[moving]) @ nodes[cell[moving]]
        metric = tangents @ tangents.mT + 1e-10 * np.eye(shape.dimension)
        step = np.linalg.solve(metric, tangents @ miss(moving)[..., None])[..., 0]
        before, at[moving] = at[moving], shape.clamp(at[moving] + step)
        moving = moving[np.abs(at[moving] - before).max(axis=1) > 1e-7]
    distance = np.linalg.norm(miss(everything), axis=1)
    hits = distance.argsort(kind="stable")[: np.count_nonzero(distance <= reach)]
    return Hits(point[hits], cell[hits], shape.values(at[hits]), distance[hits])
