"""A thread that takes half of the work off a run on one rank."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from fejoint.arrays import Floats

Job = Callable[[], object]


class SecondCore:
    """A job that the thread has not begun is done by the caller, so a busy machine costs little.

    Jobs are the same whoever does them, and so are the results. They must not call MPI.
    """

    def __init__(self, is_used: bool) -> None:
        self.is_used = is_used
        self._thread = ThreadPoolExecutor(1, "fejoint")

    def start(self, job: Job) -> Job:
        """Gives a function, to be called once, that ends with the job done or with its error."""
        if not self.is_used:
            return job
        future = self._thread.submit(job)
        return lambda: job() if future.cancel() else future.result()

    def both(self, first: Job, second: Job) -> None:
        finish = self.start(second)
        try:
            first()
        finally:
            finish()

    def add_halves(self, add: Callable[[int, Floats], None], total: Floats) -> None:
        """Calls `add` for the halves 0 and 1. The second adds to an array of its own."""
        other = np.zeros_like(total)
        self.both(partial(add, 0, total), partial(add, 1, other))
        total += other

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
