"""Python loads this into each process of a test's run. FAULT says where that run is to be hit.

At the `count`-th `event` on `rank`, it raises an error, or writes its pid to the file `paused` and
waits until that file is gone. An event is "forces", or the name of a file about to be put in place.
With `layout`, each rank also writes what it holds of the model.

A small run's thread writes one step while the next is solved. Here the solver waits for it, so
that a held run stands wholly still, at the same step every time.
"""

import json
import os
import sys
import threading
import time
from pathlib import Path

FAULT = json.loads(os.environ["FAULT"])
RANK = int(os.environ.get("PMI_RANK", 0))
seen = 0


def happen(event):
    global seen
    if event != FAULT.get("event") or FAULT.get("rank", 0) != RANK:
        return
    seen += 1
    if seen != FAULT.get("count", 1):
        return
    if "error" in FAULT:
        raise MemoryError(FAULT["error"])
    paused = Path(FAULT["paused"])
    paused.write_text(f"{os.getpid()}\n")
    while paused.exists():
        time.sleep(0.02)


def describe(system):
    """Bodies without a cell here, pairs without a point, and loaded points with a far partner."""
    across = 0
    for interface in system.interfaces:
        partners = interface.pairing.nodes[:, interface.pairing.nodes.shape[1] // 2 :]
        beyond = (partners >= system.space.cell_nodes.max() + 1).any(axis=1)
        across += int((beyond & interface.forces.any(axis=1)).sum())
    return {
        "absent_bodies": sum(int(cells.start == cells.stop) for cells in system.bulk.bodies),
        "absent_pairs": sum(len(interface.forces) == 0 for interface in system.interfaces),
        "across": across,
    }


def watch(system_class):
    evaluate, commit = system_class.evaluate, system_class.commit

    def watched_evaluate(system, *arguments):
        if (core := system.space.second_core).is_used:
            core.start((is_idle := threading.Event()).set)
            is_idle.wait()
        happen("forces")
        return evaluate(system, *arguments)

    def watched_commit(system):
        if "layout" in FAULT:
            Path(FAULT["layout"], f"rank{RANK}.json").write_text(json.dumps(describe(system)))
        commit(system)

    system_class.evaluate, system_class.commit = watched_evaluate, watched_commit
    system_class.watched = True


def audit(event, arguments):
    if event == "os.rename":
        happen(Path(arguments[1]).name)
    elif event == "open":
        system_class = getattr(sys.modules.get("fejoint.solver.system"), "System", None)
        if system_class and not hasattr(system_class, "watched"):
            watch(system_class)


sys.addaudithook(audit)
