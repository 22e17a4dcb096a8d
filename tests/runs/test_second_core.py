"""A small run's second core changes when things are done, and nothing else."""

import threading
import time

import pytest

import fejoint
from fejoint.runs.recorder import Recorder
from fejoint.solver import space
from fejoint.solver.second_core import SecondCore


def test_a_late_writer_writes_the_same_files(plain, tmp_path, monkeypatch):
    case, writers = fejoint.load_case(plain[0], ["output.report=false"]), set()

    def late(recorder, system, save=Recorder.save_fields):
        writers.add(threading.current_thread())
        time.sleep(0.1)  # while the solver goes on
        save(recorder, system)

    with monkeypatch.context() as patch:
        patch.setattr(Recorder, "save_fields", late)
        beside = fejoint.run(case, tmp_path / "beside")
    assert writers - {threading.current_thread()}
    assert not any(writer.is_alive() for writer in writers - {threading.current_thread()})
    monkeypatch.setattr(space, "MOST_UNKNOWNS", 0)
    alone = fejoint.run(case, tmp_path / "alone")
    assert len(alone.saved_steps) > 3
    for file in (*alone.saved_steps.values(), alone.path / "curve.csv"):
        assert (beside.path / file.relative_to(alone.path)).read_bytes() == file.read_bytes()


def test_the_caller_does_a_job_that_the_busy_thread_has_not_begun():
    core, free, doers = SecondCore(True), threading.Event(), []
    core.start(free.wait)
    core.start(lambda: doers.append(threading.current_thread()))()
    free.set()
    core.close()
    assert doers == [threading.current_thread()]


def test_an_error_on_the_thread_reaches_the_caller():
    core, begun = SecondCore(True), threading.Event()
    with pytest.raises(ZeroDivisionError):
        core.both(begun.wait, lambda: (begun.set(), 1 / 0))
    core.close()
