"""A process that gets ready to write the report while the solver runs.

Importing Matplotlib and starting the renderer take longer than the report itself.
"""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from fejoint.support.processes import command_for, received_folder, started


@contextmanager
def report_process_standing_by() -> Iterator[Callable[[Path], bool]]:
    """Gives a function that has one report written, with pictures; false if that failed."""
    with ExitStack() as stack:
        try:
            child = stack.enter_context(started(_COMMAND, leader=True))
        except OSError:
            child = None

        def write(folder: Path) -> bool:
            if child is None or not child.is_waiting():
                return False
            with stack:  # an interruption must not leave it writing
                child.send(folder)
                return child.process.wait() == 0

        yield write


def _serve() -> None:
    gc.disable()
    # All of the report's imports come first, so that getting ready takes one core at a time.
    import fejoint.curves.plots
    import fejoint.report.outline
    import fejoint.viewer.page  # noqa: F401
    from fejoint.post.pictures import renderer_standing_by
    from fejoint.report.report import build_report
    from fejoint.results.folder import RunFolder
    from fejoint.support import page, style

    # A first page loads the fonts and compiles the template.
    with style.chart("Slip (mm)", "Force (kN)") as axes:
        page.render_page("", [page.Section("", [page.Image.of_figure(axes.figure)])])
    with renderer_standing_by():
        import scipy.optimize  # noqa: F401  # for the design rules

        if folder := received_folder():
            build_report(RunFolder(folder), pictures=True, fork=True)
    os._exit(0)


_COMMAND = command_for(_serve)
