"""Writes each converged step to the run folder. All ranks call it.

They write the checkpoint and the fields together. Rank 0 writes the tables and the summary.
A run on one rank leaves the writing to its second core, and meanwhile solves the next step.
"""

import resource
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any, cast

import numpy as np

from fejoint.case.schema import Case, Timber
from fejoint.measuring.gauge_log import GaugeLog
from fejoint.results import contents
from fejoint.results.checkpoint import Row, Tables, fingerprint, write_checkpoint
from fejoint.results.field_files import write_collection, write_field_rows
from fejoint.results.profile_file import append_profiles, cut_profiles
from fejoint.results.shared_file import Alone
from fejoint.results.table_files import write_tables
from fejoint.runs.bounds import Bounds
from fejoint.runs.rows import append_step
from fejoint.runs.strain_field import RankStrains
from fejoint.runs.summary import read_summary, results, write_summary
from fejoint.solver.readings.fields import nodal_fields
from fejoint.solver.readings.state_fields import described
from fejoint.solver.sharing.second_core import Job
from fejoint.solver.state import export_state
from fejoint.solver.steps.control import Step
from fejoint.solver.steps.stepping import Stepper
from fejoint.solver.system import System
from fejoint.specimen import Mesh


class CannotWrite(Exception):
    """Raised on all ranks. The message says why."""


class Recorder:
    def __init__(self, folder: Path, case: Case, stepper: Stepper, tables: Tables) -> None:
        self.folder, self.case, self.stepper, self.tables = folder, case, stepper, tables
        self._second_core = stepper.system.space.second_core
        self._is_beside = self._second_core.is_used
        self.comm: Any = Alone() if self._is_beside else stepper.system.comm
        self._unfinished: list[Job] = []
        self._profiles: list[Row] = []  # of the screws, in the step that was measured last
        materials = [body.table(case) for body in stepper.system.specimen.bodies]
        self._strengths = [m.strength if isinstance(m, Timber) else None for m in materials]
        self._counted = {"iterations": 0, "linear_iterations": 0, "factorisations": 0}
        self._clock = perf_counter()
        self._kept = self._lengths()  # of the tables in the checkpoint
        self._summary: dict[str, Any] = {}
        self._run, space, wanted = "", stepper.system.space, None
        if self.comm.rank == 0:
            self._summary, self._run = read_summary(folder), fingerprint(folder)
            self._bounds = Bounds(case)
            self._earlier_timings = self._summary["timings"]
            whole = replace(stepper.system.specimen, mesh=cast(Mesh, space.whole))
            self._gauges = GaugeLog(folder, case, whole, len(tables.curve))
            wanted = self._gauges.instruments.nodes, self._gauges.instruments.needs_strain
        nodes, self._gauges_need_strain = self.comm.bcast(wanted)
        self._has_gauges = len(nodes) > 0
        self._under_gauges = np.flatnonzero(np.isin(space.node_ids[: space.owned], nodes))
        self._strains = RankStrains(case, space)

    def begin(self) -> None:
        self._read_gauges()  # the checkpoint can be a step ahead of the tables
        self._on_root(self._match_checkpoint)

    def measure(self, step: Step) -> None:
        self.wait()
        newton, now = self.stepper.newton, perf_counter()
        totals = (newton.iterations, newton.linear.iterations, newton.linear.factorisations)
        counted = dict(zip(self._counted, totals, strict=True))
        effort: Row = {name: counted[name] - self._counted[name] for name in counted}
        effort |= {"cutbacks": step.cutbacks, "residual": step.residual}
        effort["seconds"] = now - self._clock
        self._profiles = append_step(self.tables, self.case, self.stepper, effort)
        self._counted, self._clock = counted, now
        self._read_gauges()

    def _read_gauges(self) -> None:
        if self._has_gauges and self.tables.curve:
            space, converged = self.stepper.system.space, self.stepper.system.converged
            at, values = self._under_gauges, [converged]
            values += [self._strains(converged)["strain"]] if self._gauges_need_strain else []
            rows = space.gather(space.node_ids[at], np.hstack([each[at] for each in values]))
            if self.comm.rank == 0:
                self._gauges.note(len(self.tables.curve) - 1, rows)

    def save(self, last: bool, then: Job = lambda: None) -> None:
        """Fields first and tables last, so that the checkpoint is never ahead of the fields."""
        every = self.case.output.fields_every
        is_due = last or (every and (len(self.tables.curve) - 1) % every == 0)
        system, (values, rows) = self.stepper.system, export_state(self.stepper)
        if is_beside := self._is_beside:
            system = system.frozen() if is_due else system
            rows = {name: (ids, array.copy()) for name, (ids, array) in rows.items()}

        def write_state() -> None:
            write_checkpoint(self.comm, self.folder, self._run, values, rows, self.tables)
            if self.comm.rank == 0:
                self._kept = self._lengths()
                write_tables(self.folder, self.tables)
                self._write_summary("running")

        def write() -> None:
            if is_due:
                self.save_fields(system)
            if self._has_gauges:
                self._on_root(lambda: self._gauges.write(self.tables.curve))
            if self._profiles:
                self._on_root(lambda: append_profiles(self.folder, self._profiles))
            self._together(write_state)
            then()

        self._unfinished.append(self._second_core.start(write) if is_beside else write)
        if last or not is_beside:
            self.wait()

    def wait(self) -> None:
        """Until the last step is on the disk."""
        while self._unfinished:
            self._unfinished.pop()()

    def lacks_fields(self) -> bool:
        step = len(self.tables.curve) - 1
        lacking = self.comm.rank == 0 and step > 0 and step not in contents.field_files(self.folder)
        return bool(self.comm.bcast(lacking))

    def save_fields(self, system: System) -> None:
        space, step = system.space, len(self.tables.curve) - 1
        part, own = space.part, space.ascending
        fields = nodal_fields(system, self._strengths)
        fields |= {name: values[own] for name, values in self._strains(system.u).items()}
        if states := described(self.comm, system, fields, self._summary.get("states")):
            self._summary["states"] = states
        points = space.node_ids[own], part.points[own]
        mesh = points, (space.cell_ids, space.node_ids[part.cells]), part.cell_body
        self._on_root(lambda: (self.folder / "fields").mkdir(exist_ok=True))
        self._together(lambda: write_field_rows(self.comm, self.folder, step, *mesh, fields))

    def finish(self, status: str, versions: dict[str, str], warnings: Sequence[str]) -> None:
        memory = self.comm.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 1024**2
        if self.comm.rank == 0:
            contents.free_reserve(self.folder)
            if status != "completed":
                with suppress(OSError):
                    self._match_checkpoint()
            self._summary["versions"] |= versions
            self._summary["sizes"]["peak_memory_GB"] = memory
        self._on_root(lambda: self._write_summary(status, warnings))

    def _lengths(self) -> list[int]:
        return [len(rows) for rows in vars(self.tables).values()]

    def _match_checkpoint(self) -> None:
        """Drop what was measured or written after the checkpoint, and write what it lacks."""
        for rows, kept in zip(vars(self.tables).values(), self._kept, strict=True):
            del rows[kept:]
        for step, file in contents.field_files(self.folder).items():
            if step >= len(self.tables.curve):
                file.unlink()
        cut_profiles(self.folder, len(self.tables.curve))
        write_collection(self.folder)
        self._gauges.write(self.tables.curve)
        write_tables(self.folder, self.tables)

    def _on_root(self, write: Callable[[], object]) -> None:
        self._together(write if self.comm.rank == 0 else lambda: None)

    def _together(self, write: Callable[[], object]) -> None:
        """An OSError of `write` is rank 0's to raise."""
        problem = None
        try:
            write()
        except OSError as error:
            problem = f"cannot write to {self.folder}: {error.strerror or error}"
        if problem := self.comm.bcast(problem):
            raise CannotWrite(problem)

    def _write_summary(self, status: str, warnings: Sequence[str] = ()) -> None:
        summary: dict[str, Any] = self._summary | {"status": status}
        if self.tables.curve:
            summary |= results(self.case, self.tables, self._bounds)
        summary["warnings"] = [*summary["warnings"], *warnings]
        totals = {name: sum(row[name] for row in self.tables.steps) for name in self._counted}
        summary["sizes"] |= totals | {"steps": max(len(self.tables.curve) - 1, 0)}
        summary["sizes"]["ranks"] = self.comm.size
        seconds, earlier = dict(self.stepper.stopwatch.seconds), self._earlier_timings
        summary["timings"] = {
            phase: earlier.get(phase, 0.0) + seconds.get(phase, 0.0) for phase in earlier | seconds
        }
        write_summary(self.folder, summary)
