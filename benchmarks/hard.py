"""Hard joints against the baseline release, and the solver's devices against plain ones."""

from pathlib import Path

import numpy as np

from benchmarks.groups import GROUP, KNEE
from benchmarks.parts import BASELINE, H1, unpacked_release
from benchmarks.results import Figure, Result
from benchmarks.runner import ONE_CORE, RELEASE, Run, Runner, Settings

_JOINTS: dict[str, tuple[str, Settings]] = {
    "moment": (str(Path(__file__).with_name("moment-2x2.toml")), {}),
    "2 x 8 group": (GROUP, {"loading.load_drop": 0.05}),
    "knee": (KNEE, {"loading.slip": 15}),
}
# The release ends that plate 50 mm from a hole that the clearance has turned, so 1.2 mm further.
_FOR_THE_SAME_MESH: dict[str, Settings] = {"moment": {"plate.end_distance": 51.19321625}}


def hard(runner: Runner, ranks: int = 1) -> Result:
    """With the release's defaults, so on the same mesh and tolerance."""
    release, figures, runs, gains = str(unpacked_release(runner)), [], {}, []
    for name, (case, settings) in _JOINTS.items():
        settings = {"defaults": 2, **({} if runner.quick else settings)}
        then = runner.run(case, {**settings, RELEASE: release}, ranks, timed=False)
        now = runner.run(case, {**settings, **_FOR_THE_SAME_MESH.get(name, {})}, ranks, timed=False)
        runs |= {f"{name}, then": then.record(), f"{name}, now": now.record()}
        gains.append(then.seconds / now.seconds)
        figures += [
            Figure(f"{name}: faster than {BASELINE}", gains[-1], "x", at_least=2),
            Figure("time", now.seconds, "s"),
            Figure("unknowns, difference", abs(_unknowns(now) - _unknowns(then)), "", at_most=0),
            Figure("peak, difference", _apart(then, now, "max_force_N"), "%", at_most=1),
            Figure(
                "stiffness, difference", _apart(then, now, "stiffness_N_per_mm"), "%", at_most=1
            ),
            Figure("memory, over the release's", now.memory_GB / then.memory_GB, "x", at_most=1),
        ]
    mean = float(np.exp(np.log(gains).mean()))
    return Result([Figure("geometric mean", mean, "x", at_least=3), *figures], runs)


def hard_on_two_ranks(runner: Runner) -> Result:
    return hard(runner, ranks=2)


def _unknowns(run: Run) -> int:
    return int(run.summary["sizes"]["unknowns"])


def _apart(then: Run, now: Run, key: str) -> float:
    return 100 * abs((now.summary[key] or np.nan) / (then.summary[key] or np.nan) - 1)


def alternatives(runner: Runner) -> Result:
    """A device stays in the code only while it gains 1.3 times somewhere."""
    plain: dict[str, Settings] = {
        "own factor, over MUMPS in single precision": {"solver.petsc.pc_type": "lu"},
        "second core, over one": {ONE_CORE: True},
    }
    joints = {"H1": (H1, {}), "2 x 8 group": (GROUP, {} if runner.quick else {"loading.slip": 2})}
    joints["knee"] = KNEE, {"defaults": 2, "loading.slip": 0.3 if runner.quick else 1}
    figures, runs = [], {}
    for joint, (case, settings) in joints.items():
        settings = {**settings, "output.report": False}
        default = runner.run(case, settings, timed=False)
        for name, other in list(plain.items())[joint == "knee" :]:  # MUMPS has lost by then
            run = runner.run(case, {**settings, **other}, timed=False)
            figures.append(Figure(f"{joint}: {name}", run.seconds / default.seconds, "x"))
            runs |= {joint: default.record(), f"{joint}: {name}": run.record()}
    return Result(figures, runs)
