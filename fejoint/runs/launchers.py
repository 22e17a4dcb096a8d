"""Which launcher has started this process, and whether its tasks are ranks of our MPI.

The variables are those of srun's manual (Slurm 22.05), Open MPI's "Environment variables set for
MPI applications" and MPICH's library. MVAPICH's are second-hand, from programs that read them.
Nothing here loads MPI for a lone process.
"""

import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

from fejoint.errors import InputError
from fejoint.runs.petsc import start_petsc

# Each may run within a step of srun, whose variables it then passes on.
_MPI_LAUNCHERS = (
    ("Open MPI's mpirun", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("MVAPICH's launcher", "MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("mpiexec or srun --mpi=pmi2", "PMI_SIZE", "PMI_RANK"),
)
_SRUN_ADVICE = (
    "Choose another plugin from `srun --mpi=list`: MPICH, the default, needs `srun --mpi=pmi2`. "
    "For a run on one rank, or with -n, use `srun --ntasks=1`. For a case of its own in each "
    "task, let srun start a script that names the case and the folder"
)


class WrongLauncher(InputError):
    """Every task tells of it: a launcher may kill the others as soon as one has ended."""


class Launcher(NamedTuple):
    name: str
    tasks: int = 1
    rank: int = 0


def launcher() -> Launcher:
    for name, size, rank in _MPI_LAUNCHERS:
        if tasks := _number(size):
            return Launcher(name, tasks, _number(rank))
    if "PMIX_RANK" in os.environ:
        return _of_step("srun --mpi=pmix")
    return Launcher("") if _is_in_script() else _of_step("srun")


def sibling_note() -> str:
    """To add where a run finds its folder taken, which another task of its srun may have done."""
    if launcher().tasks > 1 or (tasks := _of_step("srun").tasks) == 1:
        return ""
    return (
        f". srun started {tasks} tasks, but it is not the launcher of fejoint's MPI library: "
        f"each is a separate run. {_SRUN_ADVICE}"
    )


def outer_world() -> Any:
    """The communicator of an outer launcher's ranks, or None."""
    name, tasks, _ = launcher()
    if tasks == 1:
        return None
    if (world := start_petsc()).size == tasks:
        return world
    cause = "each would be a separate run" if world.size == 1 else f"MPI sees {world.size} of them"
    advice = "Use the mpiexec beside Python, or `fejoint run -n`"
    if name.startswith("srun"):
        advice = _SRUN_ADVICE
    raise WrongLauncher(
        f"{name} started {tasks} tasks, but it is not the launcher of fejoint's MPI library: "
        f"{cause}. {advice}"
    )


def refuse_copies(what: str) -> None:
    """For a job that starts its own runs, which its copies would fight over."""
    name, tasks, _ = launcher()
    if tasks > 1:
        raise WrongLauncher(
            f"{name} started {tasks} copies of {what}, which starts its runs itself: "
            "start it once, without a launcher"
        )


def _of_step(name: str) -> Launcher:
    """A step's variables also reach what is typed into `srun --pty bash`, or submitted from it."""
    tasks = _number("SLURM_STEP_NUM_TASKS")
    inherited = "SLURM_PTY_PORT" in os.environ or _number("SLURM_NTASKS") not in (0, tasks)
    if not tasks or (inherited and _number("SLURM_TASK_PID") != os.getpid()):
        return Launcher("")
    return Launcher(name, tasks, _number("SLURM_PROCID"))


def _is_in_script() -> bool:
    """A user's script may give each task of a plain srun its own case, which is no mistake."""
    program = Path(sys.argv[0] if sys.argv else "")
    is_command = program.name == "fejoint" or program.parts[-2:] == ("fejoint", "__main__.py")
    return not is_command or _number("SLURM_TASK_PID") == os.getppid()


def _number(variable: str) -> int:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0
