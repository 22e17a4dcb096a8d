"""Files that several ranks write. Threads stand in for the ranks; tests/runs has real ones."""

import errno
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import meshio
import numpy as np
import pytest

from fejoint.results import shared_file
from fejoint.results.field_files import read_field_file, write_field_rows
from fejoint.results.storage import read_archive, write_archive
from tests.rigs import block, joined

RANDOM = np.random.default_rng(1)
ARRAYS = {
    "state": RANDOM.normal(size=(301, 4, 7)),
    "none": np.empty((0, 5)),
    "one": RANDOM.normal(size=(1, 3)),
    "hollow": np.empty((4, 0)),
    "flags": RANDOM.integers(0, 255, 1000, dtype=np.uint8),
}
ON_THREAD = threading.local()


class Team:
    def __init__(self, rank, board, barrier):
        self.rank, self.size, self._board, self._barrier = rank, len(board), board, barrier

    def gather(self, value):
        self._board[self.rank] = value
        self._barrier.wait()
        values = list(self._board)
        self._barrier.wait()
        return values

    def allreduce(self, value, op):
        return reduce(op, self.gather(value))

    def alltoall(self, values):
        return [sent[self.rank] for sent in self.gather(values)]

    def bcast(self, value):
        return self.gather(value)[0]

    def rows(self, array):
        """Scattered and out of order."""
        ids = np.random.default_rng(2).permutation(len(array))[self.rank :: self.size]
        return ids, array[ids]


def on_ranks(count, action):
    board, barrier = [None] * count, threading.Barrier(count, timeout=60)

    def act(rank):
        ON_THREAD.rank = rank
        return action(Team(rank, board, barrier))

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(act, range(count)))


def save(ranks, file, **header):
    def write(team):
        rows = {name: team.rows(array) for name, array in ARRAYS.items()}
        write_archive(file, {"format": 1} | header, rows, team)

    on_ranks(ranks, write)


@pytest.mark.parametrize("ranks", [1, 2, 3, 16])
def test_an_archive_is_numpys_and_the_same_on_any_number_of_ranks(ranks, tmp_path):
    save(ranks, file := tmp_path / "shared.npz")
    np.savez(tmp_path / "numpy.npz", **ARRAYS)
    with zipfile.ZipFile(file) as ours, zipfile.ZipFile(tmp_path / "numpy.npz") as theirs:
        for member in theirs.infolist():
            assert ours.getinfo(member.filename).CRC == member.CRC
            assert ours.read(member.filename) == theirs.read(member)
    write_archive(tmp_path / "alone.npz", {"format": 1}, ARRAYS)
    assert file.read_bytes() == (tmp_path / "alone.npz").read_bytes()


def test_each_rank_gets_an_equal_part():
    def size(team):
        rows = [team.rows(array) for array in ARRAYS.values()]
        return sum(len(one.data) for one in shared_file.own_stretches(team, rows, lambda *_: b"x"))

    sizes = on_ranks(8, size)
    assert sum(sizes) == sum(array.nbytes + 1 for array in ARRAYS.values())
    assert np.ptp(sizes) <= 5


@pytest.mark.parametrize("ranks", [1, 2, 7])
def test_meshio_and_our_reader_read_the_fields(ranks, tmp_path):
    mesh = joined(block([0, 1, 3], [0, 1], [0, 1]), block([4, 5], [0, 1, 2, 3], [0, 1]))
    fields = {"stress": np.tile(mesh.points, 2) / 3, 'a"<b': mesh.points[:, 0] / 7}
    (tmp_path / "fields").mkdir()

    def write(team):
        own = {name: team.rows(values)[1] for name, values in fields.items()}
        points, cells, bodies = map(team.rows, (mesh.points, mesh.cells, mesh.cell_body))
        write_field_rows(team, tmp_path, 3, points, cells, bodies[1], own)

    on_ranks(ranks, write)
    grid = meshio.read(tmp_path / "fields/step_0003.vtu")
    assert np.array_equal(grid.points, mesh.points)
    assert np.array_equal(grid.cells_dict["hexahedron27"], mesh.cells)
    assert np.array_equal(grid.cell_data["body"][0], mesh.cell_body)
    for name, values in fields.items():
        assert np.array_equal(grid.point_data[name], values.astype(np.float32))
    own = read_field_file(tmp_path / "fields/step_0003.vtu")
    np.testing.assert_equal(own["PointData"], grid.point_data)
    assert np.array_equal(own["Points"]["Points"], mesh.points)
    assert np.array_equal(own["Cells"]["connectivity"], mesh.cells.ravel())


def fail_on_rank_2(monkeypatch, number):
    def put(draft, pieces, put=shared_file._put):
        if ON_THREAD.rank == 2:
            raise OSError(number, "on rank 2")
        put(draft, pieces)

    monkeypatch.setattr(shared_file, "_put", put)


def test_the_old_file_stays_if_one_rank_cannot_write(tmp_path, monkeypatch):
    save(3, file := tmp_path / "shared.npz", step=1)
    fail_on_rank_2(monkeypatch, errno.ENOSPC)
    with pytest.raises(OSError, match="on rank 2"):
        save(3, file, step=2)
    assert read_archive(file, 1)[0]["step"] == 1
    assert list(tmp_path.iterdir()) == [file]


def test_no_rank_waits_if_the_file_cannot_be_made(tmp_path):
    with pytest.raises(FileNotFoundError):
        save(3, tmp_path / "gone/shared.npz")


def test_rank_0_writes_for_a_node_that_does_not_see_the_folder(tmp_path, monkeypatch):
    fail_on_rank_2(monkeypatch, errno.ENOENT)
    save(3, file := tmp_path / "shared.npz")
    assert np.array_equal(read_archive(file, 1)[1]["state"], ARRAYS["state"])
