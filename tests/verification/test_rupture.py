"""Steel that breaks, against EN 1993-1-8 Table 3.4 and EN 1993-1-1 Eq. 6.7."""

import numpy as np
import pytest

import fejoint
from fejoint.runs import rupture
from tests.rigs import agrees

THIN_PLATE = {
    "timber": {"thickness": 24, "density": 600, "splitting": False},
    "plate": {"thickness": 2, "hole_diameter": 17},
    "fastener": {"type": "dowel", "diameter": 16},
    "contact": {"faces": False},
    "loading": {"slip": 16, "large_displacements": True},
    "mesh": {"refinement": 0.6},
    "output": {"report": False, "fields_every": 0},
}
# No wood is this hard. Only between such members does a fastener shear off.
HARD_WOOD = {
    **{f"timber.{name}": 2e5 for name in ("E_L", "E_T", "E_R")},
    **{f"timber.{name}": 77e3 for name in ("G_LT", "G_LR", "G_TR")},
    "timber.plasticity": "none",
    "timber.embedment": {"strength": 900, "stiffness": 1e5},
    "timber.thickness": 10,
    "plate": {"material": "S355", "thickness": 20, "hole_diameter": 16.2},
    "fastener.grade": "4.6",
    "contact.friction": 0,
}


@pytest.mark.parametrize(
    ("kind", "settings", "resistance"),
    [
        ("plate net section", {"plate.width": 36}, 0.9 * (36 - 17) * 2 * 360),
        ("plate tear-out", {"plate.end_distance": 22}, 2.5 * 22 / (3 * 17) * 360 * 16 * 2),
        pytest.param(
            "dowel rupture", HARD_WOOD, 2 * 0.6 * 400 * np.pi * 8**2, marks=pytest.mark.long
        ),
    ],
)
def test_steel_breaks_near_eurocode_3(kind, settings, resistance, tmp_path):
    summary = fejoint.run(fejoint.load_case(THIN_PLATE, settings), tmp_path).summary
    assert summary["status"] == "completed" and summary["final_slip_mm"] < 16
    assert summary["failure"]["kind"] == kind and summary["failure_mode"].startswith(kind)
    agrees(kind, summary["max_force_N"], resistance, 0.2)


def test_only_steel_with_a_ductility_breaks_and_fatigue_is_named():
    steps = {
        "fastener_strain": np.array([0.4, 0.6]),
        "fastener_cycled_strain": np.array([0.0, 0.7]),
        "bolt_von_mises_MPa": np.array([700, 801]),
    }
    case, first = (fejoint.load_case(THIN_PLATE, {"defaults": edition}) for edition in (2, 1))
    assert (rupture.ruptured(case, steps), rupture.ruptured(first, steps)) == ("fastener", None)
    ((fatigue,), (unbroken,)) = rupture.warnings(case, steps), rupture.warnings(first, steps)
    assert "low-cycle fatigue" in fatigue and "rupture is not modelled" in unbroken


def test_a_hardening_that_cannot_act_is_named():
    steps = {"bolt_von_mises_MPa": np.array([900.0])}
    strong = {"fastener.yield_strength": 900}
    assert not rupture.warnings(fejoint.load_case(THIN_PLATE, strong), steps)
    case = fejoint.load_case(THIN_PLATE, strong | {"fastener.hardening": 2000})
    assert "fastener.hardening has no effect" in rupture.warnings(case, steps)[0]
