"""One rank: what users see while it runs, and when it cannot go on."""

import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import fejoint
from tests.runs.processes import Run, digests


def test_no_convergence_with_a_chatty_and_a_misspelt_option(plain, tmp_path):
    options = "solver.petsc={ksp_monitor = true, ksp_tpye = 'cg'}"
    run = Run(plain[0], tmp_path, "--set", "solver.max_iterations=1", "--set", options)
    assert run.stopped().startswith("stopped: no convergence")
    assert len(fejoint.RunFolder(tmp_path).curve["force_N"]) > 0
    assert "KSP Residual norm" in run.stderr
    unread = [text for text in json.loads(run.stdout)["warnings"] if "never read" in text]
    assert len(unread) == 1
    assert "ksp_tpye" in unread[0]


def test_a_second_run_in_one_process_is_the_same_and_prints_plain_lines(plain, tmp_path, capfd):
    result = fejoint.run(plain[0], tmp_path, progress=True)
    assert digests(tmp_path)["curve.csv"] == digests(plain[1])["curve.csv"]
    out, err = capfd.readouterr()
    assert out == ""
    assert len(lines := err.splitlines()) == len(result.curve["force_N"])
    assert re.fullmatch(r"step 2: slip [\d.]+ mm, force [\d.]+ kN", lines[2])


def test_a_terminal_gets_a_bar_and_its_cursor_back(plain, tmp_path):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "fejoint", "run", plain[0], "-o", tmp_path]
    command += ["--set", "output.report=false"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "LC_ALL": "C.UTF-8"}
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert process.returncode == 0
    text = re.sub(r"\x1b\[[\d;]*m", "", shown.decode())
    assert re.search(r"━+ 100% step \d+: slip 0.300 mm, force [\d.]+ kN", text)
    assert text.rindex("\x1b[?25h") > text.rindex("\x1b[?25l")
    assert re.search(r"status +completed", text)
