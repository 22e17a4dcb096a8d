"""The preconditioners. Krylov iterations would hide a poor one, so each is checked by itself."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from fejoint.runs.network import find_mpiexec
from fejoint.solver.algebra.preconditioner import PetscPreconditioner
from fejoint.solver.tuned.substructures import Substructures
from tests.rigs import joint

BLOCK = "embedment/astm-d5764-along"
SYMMETRIC = "contact.friction=0", "contact.wood_stiffness=500"
COARSE = {"mesh.refinement": 0.5, "loading.slip": 1}


def residuals(ranks, *settings):
    script = Path(__file__).with_name("residual_of_factor.py")
    command = [find_mpiexec(), "-n", str(ranks), sys.executable, script, *settings]
    printed = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    return json.loads(printed.stdout.splitlines()[-1])


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_new_factor_inverts_a_symmetric_matrix_free_tangent(ranks):
    single, compact = residuals(ranks, *SYMMETRIC)
    assert single < 1e-3
    assert compact < 0.05


def test_friction_leaves_little_to_the_iterations():
    assert max(residuals(1)) < 0.05


def solved(settings):
    with joint(BLOCK, COARSE | settings) as stepper:
        list(stepper.steps())
        return stepper.position.force, type(stepper.newton.linear.preconditioner)


def test_petscs_factor_takes_over_when_asked_for_or_when_ours_fails(monkeypatch):
    force, kind = solved({})
    assert kind is Substructures
    asked = solved({"solver.petsc": {"mat_mumps_icntl_7": 0}})
    assert asked == (pytest.approx(force, rel=1e-5), PetscPreconditioner)
    monkeypatch.setattr(Substructures, "solve", lambda _, forces: forces)
    assert solved({}) == (pytest.approx(force, rel=1e-5), PetscPreconditioner)


def test_a_run_goes_on_by_the_plain_path_if_numbas_vectors_have_moved(monkeypatch):
    force, _ = solved({})
    monkeypatch.setitem(sys.modules, "fejoint.solver.tuned.probe", None)
    with joint(BLOCK, COARSE) as stepper:
        list(stepper.steps())
    assert not stepper.system.bulk.is_tuned
    assert "Numba" in stepper.system.warnings[0]
    assert stepper.position.force == pytest.approx(force, rel=1e-5)
