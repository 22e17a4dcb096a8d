"""Recovers known values from an embedment curve that the solver made."""

import numpy as np
import pytest

from fejoint import calibrate, load_case, run
from fejoint.studies import pool

CASE = "embedment/astm-d5764-along"
COARSE = {"mesh.refinement": 0.5, "loading.slip": 2, "output.pictures": False}
KNOWN = {"timber.embedment.strength": 24.0, "timber.embedment.stiffness": 700.0}
IDLE = "timber.fracture.energy_opening"  # this case has no cracks


def in_this_process(jobs, *, on_end, **options):
    """Starting a process takes longer than these solves."""
    for job in jobs:
        on_end(job, run(job.case, job.folder).summary["status"])


@pytest.mark.long
def test_embedment_strength_and_stiffness_are_recovered(monkeypatch, tmp_path):
    monkeypatch.setattr(pool, "run_jobs", in_this_process)
    made = run(load_case(CASE, COARSE | KNOWN | {"output.report": False}), tmp_path / "test").curve
    slip = np.linspace(-0.3, 2, 500)  # with initial slip
    force = np.interp(slip, made["slip_mm"], made["force_N"])
    force += np.random.default_rng(0).normal(0, 0.003 * force.max(), len(slip))
    file = tmp_path / "test.csv"
    rows = np.column_stack([slip + 0.3, force / 1000])
    np.savetxt(file, rows, delimiter=";", header="Slip (mm);Force (kN)", comments="")

    bounds = dict(zip([*KNOWN, IDLE], [(15, 45), (100, 2000), (0.2, 0.35)], strict=True))
    result = calibrate(CASE, bounds, tmp_path / "fitted.toml", curves=[file], settings=COARSE)
    assert result.converged and result.misfit < 0.01
    assert [e.flags for e in result.parameters] == [[], [], ["no sensitivity"]]
    assert not list(tmp_path.glob("fitted-runs/*/report.html"))
    assert load_case(tmp_path / "fitted.toml").output.report
    wood = load_case(tmp_path / "fitted.toml").timber.embedment
    assert wood.strength == pytest.approx(24, rel=0.01)
    assert wood.stiffness == pytest.approx(700, rel=0.03)
