"""The tuned path against the plain one, and both against finite differences."""

from dataclasses import replace

from mpi4py import MPI

import numpy as np
import pytest
from petsc4py import PETSc

from fejoint import BulkLaw, InterfaceLaw
from fejoint.case.schema import Solver
from fejoint.laws.damage import Crack, damage_law
from fejoint.laws.densification import Densification
from fejoint.laws.plasticity import hill_form, plastic_law
from fejoint.laws.traction import TractionLaw
from fejoint.solver.problem import Grain, Kinematics, Material, Problem
from fejoint.solver.space import Space
from fejoint.solver.system import System
from fejoint.specimen import Pair
from tests.rigs import SPRUCE, agrees, block, isotropic, joined, rig


def warped(points):
    return points + 0.05 * np.sin(2 * points[:, [1, 2, 0]])


def dense(system):
    matrix = system.assemble().convert("dense", PETSc.Mat()).getDenseArray().copy()
    return matrix


class Skewed(BulkLaw):
    """Nonlinear, with a tangent far from symmetric."""

    matrix = 5e3 * (np.eye(6) + np.triu(np.full((6, 6), 0.3)))

    def update(self, strain, old, step):
        tangent = self.matrix * np.cos(20 * strain)[:, None, :]
        return np.sin(20 * strain) / 20 @ self.matrix.T, {}, tangent


class Dilatant(InterfaceLaw):
    def update(self, jump, old, step):
        return 900 * np.tanh(jump) + 300 * jump[:, [1]] * [1, 0, 2], {}


def in_contact(large, method="reuse", own=False):
    """Two yielding blocks, pressed together and evaluated at a random displacement."""
    mesh = joined(block([0, 1, 2], [0, 1], [0, 1]), block([0, 0.7, 2], [0, 1], [0.98, 2], warped))
    hill = plastic_law(SPRUCE, hill_form((36, 4.3, 4.3), (2, 7, 7)), 36, 100)
    hill = hill._replace(densification=Densification(0.02, 400.0))
    materials = [
        Material(hill, Kinematics.COROTATED if large else Kinematics.SMALL, Grain(30, (0, -3, -2))),
        isotropic(20e3, 0.3, 100, 500, Kinematics.LOGARITHMIC if large else Kinematics.SMALL),
    ]
    materials[1] = replace(materials[1], law=materials[1].law._replace(ceiling=115.0))
    specimen = rig(mesh, [], [Pair("joint", "face", "0z+", "1z-", (0, 1))])
    tractions = [TractionLaw(2000.0, 0.3)]
    problem = Problem(specimen, materials, tractions, float(large), Solver(method=method))
    if own:
        laws = {0: Skewed(), 1: Skewed()}
        problem = replace(problem, bulk_laws=laws, interface_laws={0: Dilatant()})
    system = System(Space(MPI.COMM_SELF, problem))
    u = 0.015 * np.random.default_rng(1).normal(size=system.u.shape)
    system.begin_step(1.0, u, system.tightening)
    assert system.evaluate(u)
    return system


@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("large", [False, True])
def test_the_kernels_give_what_dolfinx_assembles_from_the_weak_form(large, own):
    tuned, plain = in_contact(large, "reuse", own), in_contact(large, "fresh", own)
    assert tuned.bulk.is_tuned and not plain.bulk.is_tuned
    agrees("force", tuned.force, plain.force, 1e-10)
    agrees("state", tuned.bulk.new, plain.bulk.new, 1e-10)
    agrees("stiffness", dense(tuned), dense(plain), 1e-7)  # the tuned tangents are singles


def test_the_kernels_crack_wood_as_the_plain_path_does():
    """Through trials that are dropped, and steps that leave some of the points whole."""
    hill = plastic_law(SPRUCE, hill_form((36, 4.3, 4.3), (2, 7, 7)), 36, 100)
    hill = hill._replace(densification=Densification(0.02, 400.0))
    damage = damage_law(hill, Crack(24, 72, 60, 540), Crack(0.7, 6.9, 0.28, 1.0), 2.0)
    wood = Material(hill, Kinematics.COROTATED, Grain(30, (0, -3, -2)), damage)
    specimen = rig(joined(block([0, 1, 2, 3], [0, 1], [0, 1], warped)), [])
    tuned, plain = (
        System(Space(MPI.COMM_SELF, Problem(specimen, [wood], [], 1.0, Solver(method=method))))
        for method in ("reuse", "fresh")
    )
    shape, shares = np.random.default_rng(1).normal(size=tuned.u.shape), []
    for sizes in ([1e-5, 1e-2, 1e-5], [1e-5, 2e-4], [-1e-4], [1e-2]):
        for system in (tuned, plain):
            system.begin_step(system.travel + 1, sizes[0] * shape, system.tightening)
            assert all(system.evaluate(size * shape) for size in sizes)
        agrees("force", tuned.force, plain.force, 1e-8)
        assert tuned.bulk.new == pytest.approx(plain.bulk.new, rel=1e-7, abs=1e-9)
        agrees("stiffness", dense(tuned), dense(plain), 1e-6)
        shares.append(tuned.bulk.new.any(axis=2).mean())
        tuned.commit(), plain.commit()
    assert 0 == shares[0] < shares[1] < 0.9 < shares[-1]


@pytest.mark.parametrize("method", ["reuse", "fresh"])
@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("large", [False, True])
def test_tangent_of_yielding_bodies_in_contact_matches_finite_differences(large, own, method):
    system = in_contact(large, method, own)
    u, v = system.u.copy(), np.random.default_rng(2).normal(size=system.u.shape)

    def force(at):
        assert system.evaluate(at)
        return system.force.copy()

    difference = (force(u + 1e-8 * v) - force(u - 1e-8 * v)) / 2e-8
    force(u)
    assert system.bulk.new[..., 6].min() > 0 and system.interfaces[0].forces.any()
    agrees("tangent action", system.action(v), difference, 1e-6)
    agrees("tangent matrix", dense(system) @ v.ravel(), difference.ravel(), 1e-5)
