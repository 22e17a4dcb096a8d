"""The variables are as Slurm 22.05 set them. tests/cluster has the real launcher."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import fejoint
from fejoint.results.contents import RUN_LOCK
from fejoint.runs import launchers, network

BATCH = {"SLURM_JOB_ID": 7, "SLURM_NTASKS": 4, "SLURM_PROCID": 0, "SLURM_TASK_PID": 2**23}
STEP = BATCH | {"SLURM_STEP_ID": 0, "SLURM_STEP_NUM_TASKS": 4, "SLURM_PROCID": 3}
SHELL = STEP | {"SLURM_PTY_PORT": 39879, "SLURM_PROCID": 0}
PMIX = {"PMIX_RANK": 1, "PMIX_NAMESPACE": "slurm.pmix.7.0"}
OPEN_MPI = PMIX | {"OMPI_COMM_WORLD_SIZE": 2, "OMPI_COMM_WORLD_RANK": 1}


@pytest.fixture
def under(monkeypatch):
    """Sets a launcher's variables, and the number of ranks that MPI then finds."""

    def launched(variables, seen=1, program="bin/fejoint"):
        for name in [name for name in os.environ if name.startswith(("SLURM_", "PMI", "OMPI_"))]:
            monkeypatch.delenv(name)
        for name, value in variables.items():
            monkeypatch.setenv(name, str(os.getpid() if value == "own" else value))
        monkeypatch.setattr(sys, "argv", [program])
        monkeypatch.setattr(launchers, "start_petsc", lambda: SimpleNamespace(size=seen))

    return launched


@pytest.mark.parametrize(
    "variables",
    [
        BATCH,
        BATCH | {"SLURM_ARRAY_TASK_ID": 2, "SLURM_TASK_PID": "own"},
        STEP | PMIX | {"SLURM_NTASKS": 1, "SLURM_STEP_NUM_TASKS": 1, "SLURM_PROCID": 0},
        SHELL,
        STEP | {"SLURM_NTASKS": 1, "SLURM_PROCID": 0},  # a batch job submitted from a step
        STEP | {"PMI_SIZE": 1},  # mpiexec -n 1, whose helpers srun starts
    ],
)
def test_a_lone_process_in_a_job_is_not_refused(under, variables):
    under(variables)
    assert launchers.outer_world() is None
    launchers.refuse_copies("a study")


@pytest.mark.parametrize(
    ("variables", "name", "tasks", "rank"),
    [
        (STEP, "srun", 4, 3),
        (STEP | PMIX, "srun --mpi=pmix", 4, 3),
        (SHELL | {"SLURM_TASK_PID": "own"}, "srun", 4, 0),  # srun, typed into that shell
        (STEP | OPEN_MPI, "Open MPI's mpirun", 2, 1),
        (SHELL | {"PMI_SIZE": 8, "PMI_RANK": 5}, "mpiexec or srun --mpi=pmi2", 8, 5),
        ({"MV2_COMM_WORLD_SIZE": 2, "MV2_COMM_WORLD_RANK": 1}, "MVAPICH's launcher", 2, 1),
    ],
)
def test_tasks_must_be_ranks(under, variables, name, tasks, rank, tmp_path):
    under(variables, seen=tasks)
    assert (launchers.outer_world().size, launchers.launcher().rank) == (tasks, rank)
    under(variables)
    with pytest.raises(fejoint.InputError, match=f"^{name} started {tasks} tasks.*separate run"):
        fejoint.run("dobes2022/h1", tmp_path / "run")
    with pytest.raises(fejoint.InputError, match=f"{tasks} copies of a study"):
        fejoint.run_study("studies/h1-mesh", tmp_path / "study")
    with pytest.raises(fejoint.InputError, match=f"{tasks} copies of a calibration"):
        fejoint.calibrate("dobes2022/h1", {"contact.friction": (0, 1)}, tmp_path / "fit.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("program", "variables"),
    [("farm.py", STEP), ("bin/fejoint", STEP | {"SLURM_TASK_PID": os.getppid()})],
    ids=["Python", "shell"],
)
def test_a_script_may_give_each_task_a_run_but_not_the_same(under, program, variables, tmp_path):
    under(variables, program=program)
    assert launchers.outer_world() is None
    launchers.refuse_copies("a study")
    (tmp_path / RUN_LOCK).touch()
    (tmp_path / "summary.json").touch()
    with pytest.raises(fejoint.InputError, match=r"already holds.*srun started 4 tasks.*pmi2"):
        fejoint.run("dobes2022/h1", tmp_path)


@pytest.mark.skipif(not network._is_own_mpich(), reason="another MPI may speak PMIx")
def test_any_task_of_open_mpi_names_it_where_mpich_would_abort(under, tmp_path):
    under(OPEN_MPI)
    command = [sys.executable, "-m", "fejoint", "run", "dobes2022/h1", "-o", tmp_path / "run"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert "error: Open MPI's mpirun started 2 tasks" in done.stderr
    assert not list(tmp_path.iterdir())
