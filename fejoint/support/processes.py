"""Every child Python process starts here, and so finds the packages that its parent found."""

import ctypes
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

_PR_SET_PDEATHSIG = 1
_LAUNCHERS = ("PMI_", "PMIX_", "OMPI_COMM_", "SLURM_")
_HELPER_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "MPLBACKEND": "agg",
    "ALLOW_PLOTTING": "true",  # spares PyVista its trial window
}


def command_for(function: Callable[..., int | None], *arguments: object) -> list[str]:
    """A command that calls a module's function with these as text. It returns the exit status."""
    code = f"from {function.__module__} import {function.__name__} as main"
    code = f"import sys; {code}; sys.exit(main(*sys.argv[1:]))"
    return [sys.executable, "-P", "-c", code, *map(str, arguments)]


def launch(
    command: Sequence[str], environment: Mapping[str, str] = os.environ, **options: Any
) -> subprocess.Popen[Any]:
    """`options` are those of Popen. The child's errors go where its output goes."""
    variables = {**environment, "PYTHONPATH": python_path()}
    return subprocess.Popen(command, env=variables, stderr=subprocess.STDOUT, **options)


def without_launcher() -> dict[str, str]:
    """The environment for a child that must not see an outer launcher or scheduler."""
    return {name: value for name, value in os.environ.items() if not name.startswith(_LAUNCHERS)}


def python_path() -> str:
    """This process's search path, without the script's own folder unless fejoint lies there."""
    home = str(Path(__file__).parents[2])
    searched = sys.path if sys.flags.safe_path else sys.path[1:]
    paths = [path for path in searched if path and isinstance(path, str)]
    return os.pathsep.join(dict.fromkeys(paths if home in paths else [home, *paths]))


class _Copy:
    """A copy of this process that does one job, with Popen's ways to wait and kill.

    It is spared the imports made so far. Only for a helper, which has neither threads nor MPI.
    """

    def __init__(self, job: Callable[[], object]) -> None:
        self.returncode: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            try:
                job()
                os._exit(0)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)

    def poll(self) -> int | None:
        if self.returncode is None:
            ended, status = os.waitpid(self.pid, os.WNOHANG)
            self.returncode = os.waitstatus_to_exitcode(status) if ended else None
        return self.returncode

    def wait(self, timeout: float = math.inf) -> int:
        deadline = time.monotonic() + timeout
        while (status := self.poll()) is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired("a copy", timeout)
            time.sleep(0.005)
        return status

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


class Helper(NamedTuple):
    """A child that does what is slow to import or may crash, such as drawing."""

    process: subprocess.Popen[bytes] | _Copy
    inbox: IO[bytes]
    log: IO[bytes]

    def is_waiting(self) -> bool:
        return not self.inbox.closed and self.process.poll() is None

    def send(self, folder: Path) -> None:
        with suppress(OSError), self.inbox:  # it may have died
            self.inbox.write(os.fsencode(folder.absolute()))


@contextmanager
def started(command: Sequence[str], *, leader: bool = False) -> Iterator[Helper]:
    """A helper that is killed after the block, a `leader` with its own children.

    If this process dies first, that closes the inbox, and a helper that waits there ends by itself.
    """
    options = {"stdin": subprocess.PIPE, "process_group": 0 if leader else None}
    with (
        tempfile.TemporaryFile() as log,
        launch(command, os.environ | _HELPER_SETTINGS, stdout=log, **options) as process,
    ):
        try:
            yield Helper(process, cast(IO[bytes], process.stdin), log)
        finally:
            if leader and process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()


@contextmanager
def started_as_copy(job: Callable[[], object]) -> Iterator[Helper]:
    """`started`, within a helper, for a job that needs many of that helper's imports."""
    reading, writing = os.pipe()
    with tempfile.TemporaryFile() as log, open(writing, "wb") as inbox:

        def redirected() -> None:
            inbox.close()
            for stream, source in enumerate((reading, log.fileno(), log.fileno())):
                os.dup2(source, stream)
            job()

        copy = _Copy(redirected)
        os.close(reading)
        try:
            yield Helper(copy, inbox, log)
        finally:
            copy.kill()


def forked(job: Callable[[], object]) -> Callable[[], bool]:
    """Starts the job in a copy of a helper. Gives a function that waits: false if it failed."""
    try:
        copy = _Copy(job)
    except OSError:
        return lambda: False
    return lambda: copy.wait() == 0


def last_line(log: IO[bytes]) -> str:
    """Of what a child has written to this file so far."""
    start = max(os.fstat(log.fileno()).st_size - 2000, 0)
    if hasattr(os, "pread"):  # which leaves alone the place where a living child writes
        tail = os.pread(log.fileno(), 2000, start)
    else:
        log.seek(start)
        tail = log.read()
    return tail.decode(errors="replace").strip().rpartition("\n")[2]


def received_folder() -> Path | None:
    """In a helper: wait for what its parent sends, if anything."""
    name = sys.stdin.buffer.read()
    return Path(os.fsdecode(name)) if name else None


def end_with_parent(number: int) -> None:
    """In a child: get this signal when the parent dies. Only Linux offers it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, number)


def leave_no_core_file() -> None:
    """In a child whose crash is foreseen, and reported by its parent."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
