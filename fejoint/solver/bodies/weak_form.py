"""The plain path: the weak form of equilibrium in UFL, assembled by DOLFINx.

Find the displacement u for which, for every v that is zero at the supports,

    ∫ P(∇u) : ∇v dx + ∫ t([u]) · [v] ds = 0.

P is the first Piola-Kirchhoff stress, and t the traction where surfaces meet. A law with history
has no UFL expression, so P and its derivative A = dP/d∇u are functions that live at the Gauss
points. Each Newton iteration

1. evaluates ∇u at those points, with a DOLFINx `Expression`;
2. gives it to the laws in `fejoint.laws`, in NumPy, and writes P and A;
3. assembles the forms below.

The surface term joins meshes that do not match, which UFL cannot express. `System` adds it.
"""

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem.petsc import assemble_matrix
from petsc4py import PETSc

from fejoint.arrays import Floats
from fejoint.solver.bodies.bulk import Bulk
from fejoint.solver.problem import Clock
from fejoint.solver.space import Space

_PATIENT = {"timeout": 120}  # s to wait while another process compiles the same form


class WeakForm(Bulk):
    def __init__(self, space: Space) -> None:
        super().__init__(space)
        V, mesh = space.functions, space.functions.mesh

        def at_gauss_points(*shape: int) -> fem.Function:
            element = basix.ufl.quadrature_element(
                mesh.basix_cell(), shape, degree=self.rule.degree
            )
            return fem.Function(fem.functionspace(mesh, element))

        self.u, self.direction = fem.Function(V), fem.Function(V)
        self.P = P = at_gauss_points(3, 3)
        self.A = A = at_gauss_points(3, 3, 3, 3)

        du, v = ufl.TrialFunction(V), ufl.TestFunction(V)
        i, j, k, m = ufl.indices(4)
        dx = ufl.Measure("dx", mesh, metadata={"quadrature_degree": self.rule.degree})
        residual = ufl.inner(P, ufl.grad(v)) * dx
        tangent = ufl.grad(v)[i, j] * A[i, j, k, m] * ufl.grad(du)[k, m] * dx

        self.gradient = fem.Expression(ufl.grad(self.u), self.rule.points, jit_options=_PATIENT)
        self.residual = fem.form(residual, jit_options=_PATIENT)
        self.tangent = fem.form(tangent, jit_options=_PATIENT)
        self.action = fem.form(ufl.action(tangent, self.direction), jit_options=_PATIENT)

    def add_force(self, u: Floats, force: Floats, clock: Clock, half: int) -> None:
        if half:
            return
        _set(self.u, u)
        H = self.gradient.eval(self.u.function_space.mesh, self.order).reshape(self.axes.shape)
        F = (np.eye(3) + H) @ self.axes
        points = self.P.function_space.dofmap.list[self.order]
        P, A = self.P.x.array.reshape(-1, 9), self.A.x.array.reshape(-1, 9, 9)
        for body, cells in enumerate(self.bodies):
            if len(at := points[cells].ravel()):
                P[at], A[at] = self.respond(body, F[cells], self.axes[cells], clock)
        _add(self.residual, force)

    def add_action(self, v: Floats, force: Floats, half: int) -> None:
        if not half:
            _set(self.direction, v)
            _add(self.action, force)

    def add_matrix(self, matrix: PETSc.Mat) -> None:
        assemble_matrix(matrix, self.tangent)


# The solver's nodal arrays start with DOLFINx's nodes, and go on with ghosts for contact.


def _set(function: fem.Function, nodal: Floats) -> None:
    function.x.array[:] = nodal.ravel()[: function.x.array.size]


def _add(form: fem.Form, nodal: Floats) -> None:
    vector = fem.assemble_vector(form).array
    nodal.ravel()[: vector.size] += vector
