"""The fields of each saved step, for ParaView and meshio."""

import re
import struct
from base64 import b64decode, b64encode
from html import escape, unescape
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fejoint.arrays import Floats, Ints
from fejoint.results.contents import field_files
from fejoint.results.shared_file import Piece, Rows, own_stretches, write_together
from fejoint.support.files import write_text

Sections = dict[str, dict[str, NDArray[Any]]]

_VTK_TYPES = {27: 29, 10: 24}  # by the nodes of a cell
_OPENING = """<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
"""
_CLOSING = "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"


def write_field_rows(
    comm: Any,
    folder: Path,
    step: int,
    points: Rows,
    cells: Rows,
    cell_body: Ints,
    fields: dict[str, Floats],
) -> None:
    """All ranks call it with their own points and cells. `fields` are at those points."""
    cell_ids, width = cells[0], cells[1].shape[1]
    sections: dict[str, dict[str, Rows]] = {
        "Points": {"Points": (points[0], points[1].astype("<f8"))},
        "Cells": {
            "connectivity": (cell_ids, cells[1].astype("<i4")),
            "offsets": (cell_ids, (width * (cell_ids + 1)).astype("<i4")),
            "types": (cell_ids, np.full(len(cell_ids), _VTK_TYPES[width], "<i8")),
        },
        "PointData": {name: (points[0], values.astype("<f4")) for name, values in fields.items()},
        "CellData": {"body": (cell_ids, cell_body.astype("<i4"))},
    }
    write_together(comm, folder / "fields" / f"step_{step:04d}.vtu", _pieces(comm, sections))
    if comm.rank == 0:
        write_collection(folder)


def _pieces(comm: Any, sections: dict[str, dict[str, Rows]]) -> list[Piece]:
    """This rank's part of VTK's XML file. Each array is its length and its bytes, in base64."""
    arrays = [rows for section in sections.values() for rows in section.values()]
    stretches = own_stretches(
        comm, arrays, lambda dtype, shape: struct.pack("<I", dtype.itemsize * prod(shape))
    )
    pieces: list[Piece] = []
    frame: list[Piece] = []
    text, at = _OPENING.format(stretches[0].shape[0], stretches[1].shape[0]), 0
    for title, section in sections.items():
        text += f"<{title}>\n"
        for name, (_, values) in section.items():
            stretch = stretches.pop(0)
            kind = f"{'Float' if values.dtype.kind == 'f' else 'Int'}{8 * values.itemsize}"
            text += f'<DataArray type="{kind}" Name="{escape(name)}"'
            if values.ndim == 2 and title != "Cells":
                text += f' NumberOfComponents="{values.shape[1]}"'
            frame.append((at, f'{text} format="binary">\n'.encode()))
            at += len(frame[-1][1])
            if len(stretch.data):
                pieces.append((at + stretch.start // 3 * 4, b64encode(stretch.data)))
            text, at = "\n</DataArray>\n", at + (stretch.size + 2) // 3 * 4
        text += f"</{title}>\n"
    frame.append((at, (text + _CLOSING).encode()))
    return pieces if comm.rank else pieces + frame


def read_field_file(file: Path) -> Sections:
    """The arrays of each section, by name. Raises ValueError if the file is not a whole one.

    VTK's own reader takes several times as long, and is slow to import.
    """
    text, sections = file.read_bytes(), Sections()
    if not text.rstrip().endswith(b"</VTKFile>"):
        raise ValueError("it is cut short")
    arrays: dict[str, NDArray[Any]] = {}
    for tag in re.finditer(rb"<(\w+)([^>]*)>", text):
        given = dict(re.findall(r'(\w+)="([^"]*)"', tag[2].decode()))
        if given.keys() & {"compressor", "header_type"} or given.get("format") == "ascii":
            return _saved_again(file)
        if tag[1] != b"DataArray":
            arrays = sections.setdefault(tag[1].decode(), {})
            continue
        data = b64decode(text[tag.end() : text.index(b"<", tag.end())].strip(), validate=True)
        if int.from_bytes(data[:4], "little") != len(data) - 4:
            raise ValueError("an array is cut short")
        values = np.frombuffer(data, np.dtype(given["type"].lower()).newbyteorder("<"), offset=4)
        width = int(given.get("NumberOfComponents", 1))
        arrays[unescape(given["Name"])] = values.reshape(-1, width) if width > 1 else values
    return sections


def _saved_again(file: Path) -> Sections:
    """A file that another program has stored in its own way."""
    import meshio

    try:
        grid = meshio.vtu.read(file)
        (cells,), (bodies,) = grid.cells, grid.cell_data["body"]
    except Exception as error:  # meshio fails in many ways
        raise ValueError(error) from None
    types = np.array([_VTK_TYPES[cells.data.shape[1]]])
    return {
        "Points": {"Points": grid.points},
        "Cells": {"connectivity": cells.data.ravel(), "types": types},
        "PointData": grid.point_data,
        "CellData": {"body": bodies},
    }


def write_collection(folder: Path) -> None:
    """List the saved steps in fields.pvd."""
    entries = "".join(
        f'<DataSet timestep="{step}" file="fields/{file.name}"/>\n'
        for step, file in field_files(folder).items()
    )
    opening = '<VTKFile type="Collection" version="0.1"><Collection>'
    write_text(folder / "fields.pvd", f"{opening}\n{entries}</Collection></VTKFile>\n")
