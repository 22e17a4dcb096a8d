"""Keeps an old preconditioner up to date with what recent Krylov solves found."""

from collections import deque

from mpi4py import MPI

import numpy as np

from fejoint.arrays import Floats, Singles

_SOLVES_KEPT = 4


class Deflation:
    """Solves leave pairs (z, K z) that tell how the tangent has changed.

    A residual is projected on them, newest first, and only the rest goes to the preconditioner.
    """

    def __init__(self, comm: MPI.Comm) -> None:
        self.comm = comm
        self._blocks: deque[tuple[Singles, Singles, Floats]] = deque(maxlen=_SOLVES_KEPT)

    def is_empty(self) -> bool:
        return not self._blocks

    def clear(self) -> None:
        self._blocks.clear()

    def learn(self, directions: list[Singles], products: list[Singles]) -> None:
        """Keep a solve's Z, Y = K Z and (Zᵀ Y)⁻¹, which is scaled for the inversion."""
        if not directions:
            return
        z, y = np.array(directions), np.array(products)
        gram = self._summed(z @ y.T).astype(float)
        scale = 1 / np.sqrt(np.abs(np.diag(gram)) + 1e-300)
        if np.isfinite(gram).all():
            inverse = scale[:, None] * np.linalg.pinv(scale[:, None] * gram * scale, 1e-5) * scale
            self._blocks.appendleft((z, y, inverse))

    def split(self, residual: Floats) -> tuple[Singles, Singles]:
        """The part of the solution that is known, and the residual that it leaves."""
        rest = residual.astype(np.float32)
        known = np.zeros_like(rest)
        for z, y, inverse in self._blocks:
            shares = (inverse @ self._summed(z @ rest)).astype(np.float32)
            known += shares @ z
            rest -= shares @ y
        return known, rest

    def _summed[T: np.ndarray](self, values: T) -> T:
        if self.comm.size > 1:
            self.comm.Allreduce(MPI.IN_PLACE, values)
        return values
