"""The process that stands by to write a run's report."""

import sys
from pathlib import Path

import pytest

import fejoint
from fejoint.report import report
from fejoint.runs import report_process
from tests.runs.processes import wait_until


def children():
    files = Path("/proc/self/task").glob("*/children")
    return {pid for file in files for pid in file.read_text().split()}


@pytest.mark.parametrize("works", [True, False])
def test_a_run_gets_its_pictures_with_or_without_it(works, plain, tmp_path, monkeypatch):
    if works:
        monkeypatch.delattr(report, "write_report")
    else:
        monkeypatch.setattr(report_process, "_COMMAND", [sys.executable, "-c", "1 / 0"])
    before = children()
    case = fejoint.load_case(plain[0], ["output.pictures=true", "loading.slip=0.05"])
    run = fejoint.run(case, tmp_path / "run")
    assert run.completed
    viewer = (run.path / "viewer.html").read_bytes()
    assert not [warning for warning in run.summary["warnings"] if "report" in warning]
    assert "data:image/png" in (run.path / "report.html").read_text()
    assert (run.path / "pictures/sigma_x.png").exists()
    assert "viewer.html" in (run.path / "report.html").read_text()
    assert fejoint.write_viewer(run.path, tmp_path / "again.html").path.read_bytes() == viewer
    assert children() == before


def test_it_ends_with_its_renderer_when_no_report_is_asked_for():
    def state(pid):
        file = Path(f"/proc/{pid}/stat")
        return file.read_text().rpartition(")")[2].split()[0] if file.exists() else "Z"

    before = children()
    with report_process.report_process_standing_by():
        (pid,) = children() - before
        listed = Path(f"/proc/{pid}/task/{pid}/children")
        wait_until(listed.read_text)
        renderer = listed.read_text().split()[0]
    assert children() == before
    wait_until(lambda: state(renderer) == "Z")


def test_its_failure_is_reported(tmp_path):
    with report_process.report_process_standing_by() as write:
        assert not write(tmp_path)  # which holds no run
