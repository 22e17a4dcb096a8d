"""The answer belongs to the joint. `make invariance` has the whole table; these are a quick few."""

import numpy as np
import pytest

import fejoint
from fejoint.runs.doubts import doubts
from fejoint.solver.readings import measures
from fejoint.solver.readings.fasteners import fastener_forces
from tests.rigs import agrees, curve_of

PAIR = {
    "timber": {"thickness": 8, "end_distance": 72},
    "plate": {"thickness": 4},
    "fastener": {"type": "dowel", "diameter": 12, "columns": 2},
    "contact": {"faces": False},
    "loading": {"load_drop": 0.1},
    "mesh": {"refinement": 0.5},
    "solver": {"tolerance": 1e-4},
    "output": {"report": False, "fields_every": 0},
}
ELASTIC = {"timber.splitting": False, "loading.slip": 0.1, "solver.max_step": 0.1}


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    summaries = {}

    def summary(settings=()):
        if (key := repr(settings)) not in summaries:
            run = fejoint.run(fejoint.load_case(PAIR, settings), tmp_path_factory.mktemp("run"))
            assert run.completed, run.summary["status"]
            summaries[key] = run.summary
        return summaries[key]

    return summary


def kinds(summary):
    assert all(doubt["text"] in summary["warnings"] for doubt in summary["doubts"])
    return [doubt["kind"] for doubt in summary["doubts"]]


@pytest.mark.parametrize(
    ("change", "limit"),
    [
        ({"loading.angle": 1}, 0.05),
        ({"timber.grain_angle": 1}, 0.05),
        ({"fastener.columns": 1, "fastener.positions": [[30, 0], [-30, 0.01]]}, 0.04),
        ({"timber.length": 1836}, 0.03),
        ({"mesh.symmetry": False}, 0.02),
    ],
    ids=str,
)
def test_a_slight_change_leaves_the_capacity(solve, change, limit):
    before, after = solve(), solve(change)
    assert before["failure"]["ended_the_run"] and kinds(before) == kinds(after) == []
    agrees("capacity", after["max_force_N"], before["max_force_N"], limit)


@pytest.mark.parametrize("angle", [30, 120])
def test_the_supports_carry_what_statics_gives(angle):
    """A group off the member's axis, between a near roller and one at the loaded end."""
    places = {"fastener.columns": 1, "fastener.positions": [[30, 10], [-30, 10]]}
    system, _, force = curve_of(
        PAIR, ELASTIC | places | {"loading.angle": angle, "timber.length": 204}
    )
    load = force[-1] * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    on_timber = fastener_forces(system)[:, :2]
    assert on_timber.sum(axis=0) == pytest.approx(load, abs=0.01 * force[-1])
    reactions = {
        each.name: 2 * reaction[:2]
        for each, reaction in zip(system.restraints.all, system.restraints.reactions, strict=True)
    }
    total, moment = on_timber.sum(axis=0), on_timber[:, 1] @ (30, -30)
    front = -total[1] / 2 - moment / 204
    assert reactions["pin"] == pytest.approx([-total[0], 0], abs=1e-3 * force[-1])
    assert reactions["front_roller"] == pytest.approx([0, front], abs=0.01 * force[-1])
    assert reactions["rear_roller"] == pytest.approx([0, -total[1] - front], abs=0.01 * force[-1])
    agrees("contact force against reaction", measures.balance(system)[0], force[-1], 1e-3)


def test_a_clamp_close_behind_holds_the_split_and_the_run_says_so(solve):
    single = {"fastener.columns": 1, "timber.end_distance": 48}
    free, clamped = solve(single), solve(single | {"joint.held": "far-end", "timber.length": 84})
    assert "crack_at_support" in kinds(clamped) and "crack_at_support" not in kinds(free)
    assert clamped["max_force_N"] > 1.03 * free["max_force_N"]


def test_a_crack_at_the_middle_of_a_piece_with_two_joints_is_named(solve):
    assert "crack_at_mirror" in kinds(solve({"joint.ends": 2, "joint.between": 64}))


def test_a_run_that_ends_too_soon_or_smears_its_cracks_says_so(solve):
    early = {"loading.slip": 0.2}
    assert kinds(solve(early)) == ["still_rising"]
    assert "coarse_damage" in kinds(solve(early | {"timber.fracture.model": "damage"}))


@pytest.mark.parametrize(
    ("forces", "first_crack", "expected"),
    [
        ([0, 9, 8, 10, 7], 9, ["peak_after_crack"]),
        ([0, 9, 8, 10, 7], 10, []),
        ([0, 9, 7.3, 10, 7], 9, ["peak_after_crack", "nearly_failed"]),
        ([0, 9, 7.3, 9.1, 7], 9, []),
    ],
)
def test_a_peak_after_a_crack_or_a_deep_fall_is_in_doubt(forces, first_crack, expected):
    rising = np.arange(5.0)
    curve = {"force_N": 1e3 * np.array(forces), "slip_mm": rising, "displacement_mm": rising}
    failure = {"ended_the_run": True, "first_crack_force_N": 1e3 * first_crack}
    case = fejoint.load_case(PAIR, {"loading.load_drop": 0.2})
    found = doubts(case, curve, {"crack_area_mm2": rising}, failure)
    assert [doubt["kind"] for doubt in found] == expected
    assert all("fell by 18.9 % from 9 kN" in doubt["text"] for doubt in found[1:])


def test_a_flaw_weakens_the_end_gradually(solve):
    whole, flawed, more = (
        solve({"timber.fracture.end_flaw": a})["max_force_N"] for a in (0, 20, 20.5)
    )
    assert more < flawed < 0.95 * whole and more > 0.99 * flawed


@pytest.mark.parametrize(
    ("settings", "key", "value", "kind"),
    [
        ({"fastener.rows": 2}, "max_force_N", 19700, "splitting"),
        ({"loading.type": "moment"}, "max_moment_Nmm", 133500, "splitting"),
    ],
    ids=["group", "moment"],
)
def test_pinned_capacities(solve, settings, key, value, kind):
    """Regression only: these are fejoint's own values."""
    summary = solve(settings)
    assert (summary[key], summary["failure"]["kind"]) == (pytest.approx(value, rel=0.01), kind)


def test_no_step_passes_over_a_brittle_peak(solve):
    """Across the grain the net section parts at once, so short steps find the true peak."""
    across = {"timber.grain_angle": 90, "timber.width": 96}
    usual, careful = solve(across), solve(across | {"solver.max_step": 0.015})
    agrees("peak", usual["max_force_N"], careful["max_force_N"], 0.02)
