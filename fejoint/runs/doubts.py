"""What makes a run's capacity depend on more than the joint: its rig, its end or its mesh."""

from typing import Any

import numpy as np

from fejoint.case.schema import Case
from fejoint.results.units import load_of, motion_of
from fejoint.runs.failure import NOTICED, Columns, envelopes, falls_by

_RISE = 1e-4  # of the force, in the last step that went further
_RISE_OF_BEAMS = 5e-3  # which never break, and so end on a plateau that hardens a little
_NEARLY = 0.75  # of `loading.load_drop`


def doubts(
    case: Case, curve: Columns, steps: Columns, failure: dict[str, Any]
) -> list[dict[str, str]]:
    """The summary's `doubts`. Each has a `kind`, and a `text` that is also a warning."""
    texts = {
        "crack_at_support": _crack_at("support", case, curve, steps),
        "crack_at_mirror": _crack_at("mirror", case, curve, steps),
        "still_rising": None if failure.get("ended_the_run") else _still_rising(case, curve),
        "peak_after_crack": _peak_after_crack(curve, failure.get("first_crack_force_N")),
        "nearly_failed": _nearly_failed(case, curve, steps),
        "coarse_damage": _coarse_damage(case, steps),
    }
    return [{"kind": kind, "text": text} for kind, text in texts.items() if text]


def _crack_at(kind: str, case: Case, curve: Columns, steps: Columns) -> str | None:
    if not len(reached := np.flatnonzero(steps.get(f"crack_at_{kind}_mm2", np.zeros(1)))):
        return None
    step, force, load = int(reached[0]), np.abs(curve["force_N"]), load_of(curve)
    place = "a support" if kind == "support" else "the mirror plane at the middle of the piece"
    said = f"A crack reaches {place} at {motion_of(curve).text(curve['slip_mm'][step])}"
    if step > force.argmax():
        return f"{said}, after the peak. From there on the curve depends on the rig."
    if kind == "mirror":
        remedy = "The two joints then act on each other, so it holds only for this length."
    elif case.loading.lever_arm:
        remedy = "It holds only for these lengths and this loading.lever_arm."
    elif case.joint.held == "rollers":
        remedy = "It holds only for these lengths, this end distance and joint.support_distance."
    elif case.has_own_mesh:
        remedy = "A support can hold a crack shut, and so raise it."
    else:
        remedy = (
            'A clamp holds a crack shut, and can raise it far: joint.held = "rollers" does not.'
        )
    before = f"when the {load.name} had reached {load.text(force[: step + 1].max())}"
    return f"{said}, {before}. So the capacity depends on the rig. {remedy}"


def _still_rising(case: Case, curve: Columns) -> str | None:
    """An embedment test's standard says where it ends. Cycles count by their envelope."""
    peak, load = np.abs(curve["force_N"]).max(), load_of(curve)
    ends = [force[-2:] for _, force in envelopes(curve) if len(force) > 1]
    rise = _RISE_OF_BEAMS if case.has_beams else _RISE
    rising = any(last > max((1 + rise) * before, 0.5 * peak) for before, last in ends)
    if not rising or case.is_embedment_test:
        return None
    key = "rotation" if case.loading.rotation else "slip"
    remedy = "Extend loading.history" if case.loading.history else f"Raise loading.{key}"
    return (
        f"The {load.name} still rises at the end of the run, so the joint may carry more than "
        f"{load.text(peak)}. {remedy} to follow it further."
    )


def _peak_after_crack(curve: Columns, first_crack: float | None) -> str | None:
    """Beyond a first crack, several cracks compete, and which of them runs is partly chance."""
    load = load_of(curve)
    if first_crack is None or np.abs(curve["force_N"]).max() <= (1 + NOTICED) * first_crack:
        return None
    return (
        f"The greatest {load.name} comes after a first crack at {load.text(first_crack)}. "
        "The mesh or a slight asymmetry can move it by a tenth, so quote the first crack too."
    )


def _nearly_failed(case: Case, curve: Columns, steps: Columns) -> str | None:
    """A little more of a fall would have ended the run, with a lower capacity."""
    force, load, drop = np.abs(curve["force_N"]), load_of(curve), case.loading.load_drop
    falls = [
        fall
        for fall in falls_by(curve, steps, _NEARLY * drop)
        if fall.end < force.argmax() and force.max() > (1 + NOTICED) * force[fall.start]
    ]
    if not falls:
        return None
    start, end = min(falls, key=lambda fall: force[fall.end] / force[fall.start])
    fallen = 100 * (1 - force[end] / force[start])
    return (
        f"Before its greatest value, the {load.name} fell by {fallen:.1f} % "
        f"from {load.text(force[start])}, and loading.load_drop ends a run at {100 * drop:g} %. A "
        "joint that is hardly different may fail there, so quote that earlier peak too."
    )


def _coarse_damage(case: Case, steps: Columns) -> str | None:
    if case.has_beams or not any(wood.has_damage for wood in case.all_woods.values()):
        return None
    if not case.has_own_mesh:
        remedy = 'Compare with fracture.model = "planes", or with a finer mesh.'
    elif steps["crack_area_mm2"].any():
        remedy = "Compare with a finer mesh."
    else:
        return None
    return (
        "Smeared cracks depend on the mesh. Where they govern, the capacity can lie from a tenth "
        f"below that with crack planes to a third above it. {remedy}"
    )
