"""One file that all ranks write, each an equal range of its bytes. Nothing here loads MPI."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fejoint.arrays import Ints
from fejoint.support.files import replacing

Rows = tuple[Ints, NDArray[Any]]  # one rank's rows of an array: their numbers, and their values
Piece = tuple[int, bytes | NDArray[np.uint8]]  # a place in a file, and what stands there


class Alone:
    """In place of mpi4py's communicator, for a process that writes by itself."""

    rank, size = 0, 1

    def allreduce(self, value: Any, op: Any = None) -> Any:
        return value

    def alltoall(self, values: list[Any]) -> list[Any]:
        return values

    def bcast(self, value: Any) -> Any:
        return value

    def gather(self, value: Any) -> list[Any]:
        return [value]


def all_rows(array: NDArray[Any]) -> Rows:
    return np.arange(len(array)), array


@dataclass(frozen=True)
class Stretch:
    """One rank's part of an array as it is stored: a heading, and then the rows in order."""

    shape: tuple[int, ...]  # of the whole array
    size: int  # of all its bytes
    start: int  # a multiple of 3 unless `data` is empty, so that base64 can begin there
    data: NDArray[np.uint8]


def own_stretches(
    comm: Any, arrays: Sequence[Rows], heading: Callable[[np.dtype[Any], tuple[int, ...]], bytes]
) -> list[Stretch]:
    """Lays the arrays end to end, cuts them into equal parts, and sends each row to its writer."""
    ends = np.array([ids.max(initial=-1) + 1 for ids, _ in arrays], dtype=np.int64)
    counts = comm.allreduce(ends, op=np.maximum).tolist()
    shapes = [(count, *rows.shape[1:]) for count, (_, rows) in zip(counts, arrays, strict=True)]
    heads = [heading(rows.dtype, shape) for shape, (_, rows) in zip(shapes, arrays, strict=True)]
    widths = [rows.itemsize * prod(rows.shape[1:]) for _, rows in arrays]
    sizes = [len(head) + n * width for head, n, width in zip(heads, counts, widths, strict=True)]
    marks = sum(sizes) * np.arange(comm.size + 1) // comm.size

    plans, outgoing = [], list[dict[int, Rows]]({} for _ in range(comm.size))
    for k, (ids, rows) in enumerate(arrays):
        cuts, marks = np.where(marks < sizes[k], marks.clip(0) // 3 * 3, sizes[k]), marks - sizes[k]
        # A row that a cut passes through goes to both of its writers.
        at = (cuts - len(heads[k])).clip(0)
        first, last = at[:-1] // max(widths[k], 1), -(-at[1:] // max(widths[k], 1))
        plans.append((*cuts[comm.rank :][:2].tolist(), int(first[comm.rank]), int(last[comm.rank])))
        order = np.argsort(ids, kind="stable")
        low, high = np.searchsorted(ids[order], [first, last])
        for rank in np.flatnonzero(high > low):
            chosen = order[low[rank] : high[rank]]
            outgoing[rank][k] = ids[chosen], rows.take(chosen, axis=0)
    kept, outgoing[comm.rank] = outgoing[comm.rank], {}
    received = [kept, *comm.alltoall(outgoing)]

    stretches = []
    for k, (start, end, first_row, last_row) in enumerate(plans):
        head, count = np.frombuffer(heads[k], np.uint8), last_row - first_row
        data = np.zeros(len(head) + count * widths[k], np.uint8)
        data[: len(head)] = head
        rows = np.ndarray((count, *shapes[k][1:]), arrays[k][1].dtype, data, len(head))
        for ids, values in (part[k] for part in received if k in part):
            rows[slice(None) if len(ids) == count else ids - first_row] = values  # sorted
        skipped = first_row * widths[k]
        stretches.append(Stretch(shapes[k], sizes[k], start, data[start - skipped : end - skipped]))
    return stretches


def write_together(comm: Any, path: Path, pieces: list[Piece]) -> None:
    """The file takes its name once every rank's pieces are on the disk. Rank 0 has its last bytes.

    Rank 0 raises the OSError of any rank, and the old file then stays.
    """
    if comm.rank:
        if name := comm.bcast(None):
            comm.gather(_attempt(path.with_name(name), pieces))
        return
    with ExitStack() as stack:
        name = None
        try:
            draft = stack.enter_context(replacing(path))
            # At its full length from the start, or an NFS client may pad over another's bytes.
            with draft.open("wb") as file:
                file.truncate(max(at + len(data) for at, data in pieces))
            name = draft.name
        finally:
            comm.bcast(name)
        for left in comm.gather(_attempt(draft, pieces)):
            if isinstance(left, OSError):
                raise left
            if left:
                _put(draft, left)


def _attempt(draft: Path, pieces: list[Piece]) -> list[Piece] | OSError:
    """What is left for rank 0 to write: everything, if this rank's node does not see the folder."""
    try:
        _put(draft, pieces)
    except FileNotFoundError:
        return pieces
    except OSError as error:
        return error
    return []


def _put(draft: Path, pieces: list[Piece]) -> None:
    with os.fdopen(os.open(draft, os.O_WRONLY | getattr(os, "O_BINARY", 0)), "wb") as file:
        for at, data in sorted(pieces, key=lambda piece: piece[0]):
            file.seek(at)
            file.write(data)
        file.flush()
        os.fsync(file.fileno())
