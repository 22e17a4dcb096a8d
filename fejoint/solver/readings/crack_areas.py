"""How far the timber has cracked. All ranks call each function, and all get the result."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fejoint.arrays import Floats
from fejoint.laws.damage import BAND
from fejoint.laws.traction import VISCOUS_WORK
from fejoint.solver.system import System
from fejoint.specimen import FastenerAxis, Specimen

_OPEN = 0.98  # of its fracture energy spent
_BEGUN = 0.05  # likewise
_IDLE = 0.05  # of the joint's force: a restraint that carries less does nothing to a crack


class Cracks(NamedTuple):
    """For the whole joint. A point counts by the share of its fracture energy that it has spent."""

    # By kind, as in `Pair.crack`, the member's role, and `Body.grain_angle` from 0 up to 180.
    by_grain: dict[tuple[str, str, float], float]
    open_area: float  # that carries nothing any more
    viscous_work: float
    at_holds: dict[str, float]  # by `Hold.kind`: the area within reach that has begun to crack

    @property
    def areas(self) -> dict[tuple[str, str], float]:
        """By kind and role."""
        sums: dict[tuple[str, str], float] = {}
        for (kind, role, _), area in self.by_grain.items():
            sums[kind, role] = sums.get((kind, role), 0.0) + area
        return sums

    @property
    def area(self) -> float:
        return sum(self.areas.values())

    @property
    def torn_area(self) -> float:
        return sum(area for (kind, _), area in self.areas.items() if kind in ("tension", "head"))


class _Part(NamedTuple):
    kind: str
    body: int
    points: Floats
    areas: Floats
    spent: Floats  # shares of the fracture energy
    viscous_work: float


def cracks(system: System, with_holds: bool = False) -> Cracks:
    sums: dict[tuple[str, str, float], Floats] = {}
    parts = [*_on_planes(system), *_smeared(system)]
    for kind, body, _, areas, spent, work in parts:
        cracked = system.specimen.bodies[body]
        key = kind, cracked.role, cracked.grain_angle % 180
        sums[key] = sums.get(key, 0.0) + np.array([areas @ spent, areas @ (spent > _OPEN), work])
    table = np.reshape(list(sums.values()), (-1, 3))
    table = system.specimen.force_factor * system.comm.allreduce(table)
    open_area, work = table[:, 1:].sum(axis=0)
    at_holds = _at_holds(system, parts) if with_holds and parts else {}
    return Cracks(dict(zip(sums, table[:, 0].tolist(), strict=True)), open_area, work, at_holds)


def _at_holds(system: System, parts: list[_Part]) -> dict[str, float]:
    holds, factor = system.space.problem.holds, system.specimen.force_factor
    carried = factor * np.linalg.norm(system.comm.bcast(system.restraints.reactions), axis=1)
    idle, areas = _IDLE * abs(system.load()), dict.fromkeys((hold.kind for hold in holds), 0.0)
    for hold in holds:
        if hold.restraint is not None and carried[hold.restraint] <= idle:
            continue
        tree = KDTree(hold.points)
        for part in parts:
            if part.body == hold.body and (begun := part.spent > _BEGUN).any():
                is_near = tree.query(part.points[begun])[0] < hold.reach
                areas[hold.kind] += factor * float(part.areas[begun] @ is_near)
    return dict(zip(areas, system.comm.allreduce(np.array([*areas.values()])), strict=True))


def _on_planes(system: System) -> Iterator[_Part]:
    for interface in system.interfaces:
        if (pair := interface.pair).kind == "crack":
            areas = interface.pairing.areas * (0.5 if pair.against is None else 1.0)
            work, points = float(areas @ interface.new[:, VISCOUS_WORK]), interface.surfaces.points
            yield _Part(pair.crack, pair.bodies[0], points, areas, interface.opened(), work)


def _group(specimen: Specimen, body: int) -> list[FastenerAxis]:
    """The column's fasteners for a body of the column, and else the others."""
    roles = [each.role for each in specimen.bodies]
    own = {pair.fastener for pair in specimen.pairs if roles[pair.bodies[0]] == "column"}
    is_column = roles[body] == "column"
    return [axis for index, axis in enumerate(specimen.fasteners) if (index in own) == is_column]


def _smeared(system: System) -> Iterator[_Part]:
    bulk, specimen = system.bulk, system.specimen
    for body, (cells, material) in enumerate(zip(bulk.bodies, bulk.materials, strict=True)):
        if not material.damage or body in system.space.problem.bulk_laws:
            continue
        axes = [fastener.position for fastener in _group(specimen, body)]
        axes += [(x, -y) for x, y in axes if "y" in specimen.mirrors]
        areas = (bulk.volumes[cells][..., None] / (BAND * bulk.extents[cells])).reshape(-1, 3)
        spent = bulk.variable(body, "_spent")
        in_shear = bulk.variable(body, "_sheared") / np.maximum(spent, 1e-30)
        across = np.cross([0.0, 0.0, 1.0], material.grain.direction)[:2]
        rows, y = np.array(axes or [(0.0, 0.0)]) @ across, bulk.points[cells][..., :2] @ across
        between = ((rows.min() < y) & (y < rows.max())).ravel()
        shares = (
            ("tension", 0, ~between),
            ("head", 0, between),
            ("split", 1, 1 - in_shear[:, 1]),
            ("shear", 1, in_shear[:, 1]),
            ("split", 2, 1 - in_shear[:, 2]),
            ("plug", 2, in_shear[:, 2]),
        )
        points = bulk.points[cells].reshape(-1, 3)
        for kind, normal, share in shares:
            yield _Part(kind, body, points, areas[:, normal] * share, spent[:, normal], 0.0)
