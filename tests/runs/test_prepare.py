"""What a run refuses, and what it may remove."""

import json
import shutil
from contextlib import suppress

import numpy as np
import pytest

import fejoint
from fejoint.results.storage import read_archive, write_archive
from fejoint.runs.prepare import checked_specimen, prepared
from tests.runs.processes import digests


def refused(case, folder, message, **how):
    before = digests(folder)
    with pytest.raises(fejoint.InputError, match=message):
        fejoint.run(case, folder, **how)
    assert digests(folder) == before


def prepare(file, folder, overwrite=False, resume=False):
    case = fejoint.load_case(file)
    with prepared(case, folder, overwrite, resume, lambda: checked_specimen(case)) as unfinished:
        return unfinished


@pytest.fixture
def killed(finished):
    file = finished / "summary.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"status": "running"}))
    return finished


def test_a_run_is_not_overwritten_unasked(plain, finished):
    refused(plain[0], finished, "already holds a run")
    refused(plain[0], finished, "choose one", overwrite=True, resume=True)
    refused(plain[0], finished / "curve.csv", "is a file", overwrite=True)


@pytest.mark.parametrize("name", ["case.toml", "summary.json", "report.html", "pictures/mesh.png"])
def test_a_users_file_is_never_taken_for_a_runs(plain, tmp_path, name):
    (tmp_path / "pictures").mkdir()
    (tmp_path / name).write_text('{"format": 1, "status": "mine"}')
    (tmp_path / ".lock").touch()
    for how in ({}, {"overwrite": True}, {"resume": True}):
        refused(plain[0], tmp_path, f"would replace its {name}", **how)


def test_a_folder_of_other_files_is_shared_only_when_asked(plain, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    refused(plain[0], tmp_path, "holds other files")
    assert prepare(plain[0], tmp_path, overwrite=True)
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_overwriting_removes_the_old_run_and_nothing_else(plain, finished):
    mine = ["notes.txt", "pictures/photo.png", "fields/step_1.vtu", "other/.draft-1-curve.csv"]
    stale = ["compared-curves.npz", "test-curves.npz", "fields/step_0999.vtu", ".draft-1-curve.csv"]
    stale += ["pictures/sigma_x_whole.png", "pictures/tau_xy_timber_face_0.5mm.png"]
    for name in mine + stale:
        (finished / name).parent.mkdir(exist_ok=True)
        (finished / name).write_text("text")
    assert prepare(plain[0], finished, overwrite=True)
    left = {name for name in digests(finished) if not name.endswith("-lock")}
    assert left == {*mine, "case.toml", "specimen.npz", "summary.json"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ksp_type": "nonsense"}, "KSP type nonsense"),
        ({"pc_factor_mat_solver_type": "nonsense"}, "solver type nonsense"),
        ({"snes_linesearch_type": "nonsense"}, "Line Search type nonsense"),
        ({"two words": 1}, "not the name"),
    ],
)
def test_a_bad_petsc_option_leaves_the_old_run(plain, finished, options, message):
    case = fejoint.load_case(plain[0], {"solver.petsc": options})
    refused(case, finished, f"solver.petsc.*{message}", overwrite=True)


def test_a_changed_case_is_named(plain, killed):
    case = fejoint.load_case(plain[0], ["timber.density=500"])
    refused(case, killed, r"changed \(timber.density was .* and is 500", resume=True)
    assert prepare(killed / "case.toml", killed, resume=True)


def flip_a_bit(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)


def cut_short(file):
    file.write_bytes(file.read_bytes()[:-100])


def from_a_later_version(file):
    header, arrays = read_archive(file, 1)
    write_archive(file, header | {"format": 2}, arrays)


@pytest.mark.parametrize(
    ("name", "harm", "message"),
    [
        ("checkpoint.npz", flip_a_bit, "checkpoint.npz is damaged"),
        ("checkpoint.npz", cut_short, "checkpoint.npz is damaged"),
        ("checkpoint.npz", lambda file: file.write_bytes(b""), "checkpoint.npz is damaged"),
        ("checkpoint.npz", lambda file: np.savez(file, a=[1]), "fejoint did not write it"),
        ("checkpoint.npz", from_a_later_version, "upgrade fejoint"),
        ("checkpoint.npz", lambda file: file.unlink(), "no checkpoint.npz"),
        ("specimen.npz", flip_a_bit, "specimen.npz"),
        ("specimen.npz", lambda file: file.unlink(), "without .*specimen.npz"),
        ("case.toml", lambda file: file.unlink(), "without its case.toml"),
        ("summary.json", lambda file: file.write_text('{"format": 1, "status": ""}'), "damaged"),
        ("summary.json", cut_short, "summary.json is damaged"),
        ("summary.json", lambda file: file.unlink(), "without its summary.json"),
    ],
)
def test_damage_is_named_and_nothing_is_lost(plain, killed, name, harm, message):
    harm(killed / name)
    refused(plain[0], killed, message, resume=True)


def test_no_flipped_bit_changes_a_checkpoint_unnoticed(tmp_path):
    file = tmp_path / "small.npz"
    write_archive(file, {"format": 1, "travel": 0.5}, {"a": np.arange(3.0), "b": np.ones(2)})
    whole, expected = file.read_bytes(), repr(read_archive(file, 1))
    for at in range(len(whole)):
        file.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
        with suppress(fejoint.InputError):
            assert repr(read_archive(file, 1)) == expected


def test_another_runs_checkpoint_is_refused(plain, killed, tmp_path_factory):
    other = fejoint.load_case(plain[0], ["loading.slip=0.05", "output.report=false"])
    shutil.copy(
        fejoint.run(other, tmp_path_factory.mktemp("other")).path / "checkpoint.npz", killed
    )
    refused(plain[0], killed, "belongs to another case", resume=True)


def test_an_edited_case_toml_is_refused(finished):
    file = finished / "case.toml"
    file.write_text(file.read_text().replace("\nfriction = 0.3", "\nfriction = 0.4"))
    refused(file, finished, "belongs to another case", resume=True)


def test_a_kill_after_the_last_checkpoint_needs_no_further_step(plain, killed):
    (last := fejoint.RunFolder(killed).saved_steps.popitem()[1]).unlink()
    assert fejoint.run(plain[0], killed, resume=True).completed
    assert last.exists()
    assert digests(killed)["curve.csv"] == digests(plain[1])["curve.csv"]
