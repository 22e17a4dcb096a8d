"""Children find what their parent found."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import fejoint
from fejoint.support.processes import command_for, last_line, started

PACKAGE = Path(fejoint.__file__).parent


def test_a_function_gets_its_arguments_as_text_and_gives_the_status(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("def echo(*words):\n    print(words)\n    return 7\n")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path), tmp_path])
    with started(command_for(__import__("mine").echo, 1, "-c '; $x")) as child:
        assert child.process.wait() == 7
        assert last_line(child.log) == repr(("1", "-c '; $x"))
    del sys.modules["mine"]


def test_a_mesh_is_read_by_the_fejoint_that_only_sys_path_knows(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "elsewhere/fejoint")
    with (copy / "meshing/msh_reader.py").open("a") as file:
        file.write("\n_contents = lambda gmsh: (len(gmsh.model.mesh.getNodes()[0]) > 0, __file__)")
    code = (
        "import sys, pathlib; sys.path.insert(0, sys.argv[1]);"
        "from fejoint.meshing.msh_reader import read_msh;"
        "print(*read_msh(pathlib.Path(sys.argv[2])))"
    )
    mesh = PACKAGE.parent / "cases/examples/own-mesh.msh"
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    command = [sys.executable, "-c", code, copy.parent, mesh]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert printed.strip() == f"True {copy}/meshing/msh_reader.py"


COPIES = """
import subprocess, time
from pathlib import Path
from fejoint.support.processes import last_line, received_folder, started_as_copy

def outcome(job, limit=60):
    with started_as_copy(job) as copy:
        copy.send(Path("/a b"))
        try:
            print(copy.process.wait(limit), last_line(copy.log), flush=True)
        except subprocess.TimeoutExpired:
            print("late", flush=True)
    return copy.process

outcome(lambda: print(received_folder(), flush=True))
outcome(lambda: 1 / 0)
print(outcome(lambda: time.sleep(600), 0.05).wait(60))
"""


def test_a_helpers_copy_gets_its_folder_tells_its_error_and_is_killed_when_late():
    printed = subprocess.check_output([sys.executable, "-c", COPIES], text=True).splitlines()
    assert printed == ["0 /a b", "1 ZeroDivisionError: division by zero", "late", "-9"]
