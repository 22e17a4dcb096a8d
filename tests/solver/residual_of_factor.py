"""Run under mpiexec: prints what one solve with the default factor leaves of a force."""

import json
import sys

from mpi4py import MPI

import numpy as np

from fejoint.case.load import load_case
from fejoint.meshing.build import build_specimen
from fejoint.model.build import build_problem
from fejoint.model.history import load_schedule
from fejoint.solver.space import Space
from fejoint.solver.steps.stepping import Stepper
from fejoint.solver.system import System
from fejoint.solver.tuned.substructures import Substructures
from fejoint.support.stopwatch import Stopwatch

SETTINGS = ["mesh.refinement=0.5", "defaults=2", *sys.argv[1:]]
comm, case = MPI.COMM_WORLD, load_case("dobes2022/h1", SETTINGS)
system = System(Space(comm, None if comm.rank else build_problem(case, build_specimen(case))))
next(Stepper(system, load_schedule(case), Stopwatch()).steps())  # the bolt now bears and slips
owned, residuals = system.space.owned, []
force = np.sin(system.space.node_ids[:, None] * [1.0, 2.0, 3.0]) * ~system.fixed
for compact in (False, True):
    factor, u = Substructures(system, Stopwatch(), compact), system.space.zeros()
    assert factor.rebuild()
    u[:owned] = factor.solve(force[:owned].astype(np.float32).ravel()).reshape(-1, 3)
    left = (system.action(u * ~system.fixed) - force) * ~system.fixed
    residuals.append((system.dot(left, left) / system.dot(force, force)) ** 0.5)
if comm.rank == 0:
    print(json.dumps(residuals))
