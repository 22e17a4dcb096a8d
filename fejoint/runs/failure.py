"""Whether, when and how the timber broke, judged on the envelope of the curve."""

from typing import Any, NamedTuple

import numpy as np

from fejoint.arrays import Floats, Ints
from fejoint.case.names import member_name
from fejoint.case.schema import Case, Timber
from fejoint.results.units import load_of, motion_of
from fejoint.runs.grains import Grain, area_column, crosses, grains_of, is_cross_laminated

Columns = dict[str, Floats]

NOTICED = 0.02  # the share of the force that a crack must cost to count as the first
CRACK_KEYS = [f"first_crack_{name}" for name in ("kind", "member", "force_N", "slip_mm")]
_KINDS = ("split", "shear", "plug", "tension", "head")


class Event(NamedTuple):
    """Cracks ran between these two steps. The first carried the most."""

    start: int
    end: int


class Name(NamedTuple):
    kind: str
    member: str  # its table
    cross_plies: str | None = None  # "split" or "torn", where they took the most


class _Cracked(NamedTuple):
    """The plies of one member that share a grain."""

    member: str
    grain: Grain
    areas: dict[str, float]  # by kind


def final_failure(case: Case, curve: Columns, steps: Columns) -> Event | None:
    """The fall by `loading.load_drop` that the last step has completed, if it has."""
    last = len(curve["force_N"]) - 1
    falls = falls_by(curve, steps, case.loading.load_drop)
    return next((fall for fall in falls if fall.end == last), None)


def envelopes(curve: Columns) -> list[tuple[Ints, Floats]]:
    """For each direction, the steps that travel further than any before, and their forces."""
    travel = curve["displacement_mm"] - curve["displacement_mm"][0]
    found: list[tuple[Ints, Floats]] = []
    for sign in (1, -1):
        further = np.flatnonzero(np.diff(np.maximum.accumulate(sign * travel)) > 0) + 1
        found.append((further, sign * curve["force_N"][further]))
    return found


def falls_by(curve: Columns, steps: Columns, share: float) -> list[Event]:
    """Each step of an envelope that lies this share below its peak so far, through cracking.

    The friction of a slack joint also rises and falls, but it is small and opens no crack.
    """
    area, strongest = steps["crack_area_mm2"], np.maximum.accumulate(np.abs(curve["force_N"]))
    falls = []
    for further, force in envelopes(curve):
        for k in np.flatnonzero(force <= (1 - share) * np.maximum.accumulate(force)):
            peak, end = int(force[: k + 1].argmax()), int(further[k])
            start = int(further[peak])
            if force[peak] > 0.25 * strongest[end] and area[end] > 1.02 * area[start] + 1e-6:
                falls.append(Event(start, end))
    return sorted(falls, key=lambda event: event.end)


def _first_crack(case: Case, curve: Columns, steps: Columns) -> Event | None:
    """The first fall of the force by cracking, or else the first d² that stand wide open."""
    falls = falls_by(curve, steps, min(NOTICED, case.loading.load_drop))
    force = np.abs(curve["force_N"])
    wide = np.flatnonzero(steps.get("open_area_mm2", 0 * force) > case.fastener.diameter**2)
    if falls and not (len(wide) and wide[0] < falls[0].start):
        ends = [fall.end for fall in falls if fall.start == falls[0].start]
        return Event(falls[0].start, min(ends, key=lambda end: force[end]))
    return Event(int(force[: wide[0] + 1].argmax()), int(wide[0])) if len(wide) else None


def describe(case: Case, curve: Columns, steps: Columns) -> dict[str, Any] | None:
    """The summary's `failure`; None while no crack has shown."""
    first, final = _first_crack(case, curve, steps), final_failure(case, curve, steps)
    if first is None:
        return None
    force = np.abs(curve["force_N"])
    began = _name_first(case, steps, first)
    name = _name(case, steps, final) if final else began
    is_bridged = bool(
        began.kind != "net tension"
        and began.cross_plies != "torn"
        and is_cross_laminated(case, began.member)
        and force[first.end :].max() >= force[first.start] * (1 - NOTICED)
    )
    stands = is_bridged and not final
    return {
        "kind": None if stands else name.kind,
        "member": None if stands else name.member,
        "cross_plies": None if stands else name.cross_plies,
        "ended_the_run": final is not None,
        "force_N": force[final.start] if final else None,
        "slip_mm": curve["slip_mm"][final.start] if final else None,
        "first_crack_kind": began.kind,
        "first_crack_member": began.member,
        "first_crack_cross_plies": began.cross_plies,
        "first_crack_bridged": is_bridged,
        "first_crack_force_N": force[first.start],
        "first_crack_slip_mm": curve["slip_mm"][first.start],
        "held_on": bool(final is None or force[final.start] > (1 + NOTICED) * force[first.start]),
    }


def _name_first(case: Case, steps: Columns, event: Event) -> Name:
    """From what had cracked at the event's force.

    Where that is under d², the crack came without warning, and is named after its run.
    """
    cracked = _areas(case, steps, event.start)
    if max(_by_member(cracked).values()) < case.fastener.diameter**2:
        return _name(case, steps, event)
    return _named(case, cracked, cracked)


def _name(case: Case, steps: Columns, event: Event) -> Name:
    """From where the event's energy went."""
    before, reached = (_areas(case, steps, step) for step in (max(event.start - 1, 0), event.end))
    gains = []
    for was, now in zip(before, reached, strict=True):
        fracture = now.grain.table.fracture
        energy = (
            fracture.energy_opening,
            *[fracture.energy_shear] * 2,
            *[fracture.energy_tension] * 2,
        )
        spent = {k: e * (now.areas[k] - was.areas[k]) for k, e in zip(_KINDS, energy, strict=True)}
        gains.append(now._replace(areas=spent))
    return _named(case, gains, reached)


def _named(case: Case, weights: list[_Cracked], reached: list[_Cracked]) -> Name:
    """After the member, and then the plies, of most weight.

    A cross ply's cracks lie at an angle to the member's: it tears where the member splits, and
    its own split pulls out no row.
    """
    totals = _by_member(weights)
    member = max(totals, key=totals.__getitem__)
    own = [pair for pair in zip(weights, reached, strict=True) if pair[0].member == member]
    weight, area = max(own, key=lambda pair: sum(pair[0].areas.values()))
    kind, main = _kind(weight.areas, area.areas), own[0][1]
    if not crosses(weight.grain, main.grain):
        return Name(_under_load(case, member, weight.grain.table, kind), member)
    if weight.areas["tension"] + weight.areas["head"] <= 0.5 * sum(weight.areas.values()):
        return Name("splitting", member, "split")
    kind = _kind(main.areas | {"tension": 0.0, "head": 0.0}, main.areas)
    return Name(_under_load(case, member, main.grain.table, kind), member, "torn")


def _by_member(cracked: list[_Cracked]) -> dict[str, float]:
    totals: dict[str, float] = {}
    for member, _, areas in cracked:
        totals[member] = totals.get(member, 0.0) + sum(areas.values())
    return totals


def _areas(case: Case, steps: Columns, step: int) -> list[_Cracked]:
    """Each member's main grain comes before its others."""
    none, found = np.zeros(step + 1), []
    for member in case.timbers:
        for grain in (grains := grains_of(case, member)):
            turned = grain.turned if len(grains) > 1 else None
            areas = {k: steps.get(area_column(k, member, turned), none)[step] for k in _KINDS}
            found.append(_Cracked(member, grain, areas))
    return found


def _under_load(case: Case, member: str, wood: Timber, kind: str) -> str:
    """Only a force near the grain, towards an end, pulls out a row or a block.

    Under any other load, and where the grain runs out at an edge, a crack along it is a split.
    """
    force = 0.0 if member == "middle" else case.loading.angle
    is_along = abs(np.cos(np.radians(force - wood.grain_angle))) > 0.49
    meets_end = abs(np.tan(np.radians(wood.grain_angle))) * wood.end_distance < wood.width / 2
    pulls_out = case.loading.type == "force" and is_along and meets_end
    return kind if pulls_out or kind == "net tension" or case.has_own_mesh else "splitting"


def _kind(weight: dict[str, float], area: dict[str, float]) -> str:
    """The kind of most `weight`. A block or plug comes out where its head tears and sides crack."""
    torn, total = weight["tension"] + weight["head"], sum(weight.values())
    sides = area["split"] + area["shear"]
    if weight["head"] > max(0.05 * total, 3 * weight["tension"]) and sides > 2 * area["head"]:
        return "plug shear" if area["plug"] > 0.5 * sides else "block shear"
    if torn > 0.5 * total:
        return "net tension"
    names = {"split": "splitting", "shear": "row shear", "plug": "plug shear"}
    return names[max(names, key=lambda kind: weight[kind])]


def _words(case: Case, failure: dict[str, Any], prefix: str = "") -> str:
    kind, member, plies = (failure.get(prefix + key) for key in Name._fields)
    if member not in case.timbers:
        return str(kind)
    if plies == "split":
        return f"{kind} of the cross plies of the {member_name(case, member)}"
    return f"{kind} of the {member_name(case, member)}" + " through the cross plies" * bool(plies)


def with_fasteners(case: Case, failure: dict[str, Any], curve: Columns, mode: str | None) -> str:
    """The summary's `failure_mode`, from the fasteners' `mode`. A bridged crack is no failure."""
    if failure["kind"] is not None:
        return ", after ".join(filter(None, [mode_text(case, failure, curve), mode]))
    first, load = _words(case, failure, "first_crack_"), load_of(curve)
    at = load.text(failure["first_crack_force_N"])
    return f"{mode} (first crack at {at}, by {first}; the plies that cross it bridged it)"


def mode_text(case: Case, failure: dict[str, Any], curve: Columns) -> str:
    load, motion = load_of(curve).text, motion_of(curve).text
    final, first = _words(case, failure), _words(case, failure, "first_crack_")
    if failure["first_crack_kind"] is None:
        return f"{final} (at {motion(failure['slip_mm'])}; the timber had not cracked)"
    crack = f"first crack at {load(failure['first_crack_force_N'])}"
    if not failure["ended_the_run"]:
        return f"{first} ({crack}; the joint held on to the end of the run)"
    crack += "" if first == final else f", by {first}"
    held = f"held on up to {load(failure['force_N'])}" if failure["held_on"] else "did not hold on"
    return f"{final} ({crack}; the joint {held})"
