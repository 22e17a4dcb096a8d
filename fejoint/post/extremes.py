"""A field's least and greatest nodal value in the whole specimen, and where they lie."""

from dataclasses import dataclass

import numpy as np

from fejoint.post.painter import Painter
from fejoint.post.request import Place
from fejoint.post.snapshot import Snapshot
from fejoint.results.fields import Field


@dataclass(frozen=True)
class Extreme:
    name: str
    value: float
    place: Place | None = None  # none for a value that whole regions share
    node: int | None = None  # of the painter's mesh, if the view holds it
    hidden: bool = False


def extremes_of(
    snapshot: Snapshot, field: Field, bodies: list[int], body: str, painter: Painter
) -> tuple[Extreme, Extreme]:
    """Seen or not. Of mirror images, the place is the one that shows best."""
    layout, view, values = snapshot.layout, painter.view, snapshot.scalar(field)
    nodes = np.flatnonzero(snapshot.nodes_of(bodies))
    images = [image for image in layout.images() if layout.stands_for(body, image)]
    signed = np.outer([image.sign_of(field.axes) for image in images], values[nodes])
    drawn = np.flatnonzero(np.bincount(view.mesh.cells[view.shown].ravel()))

    def found(name: str, value: float) -> Extreme:
        if abs(value) < 1e-9 or (field.colours == "fraction" and value > 1 - 1e-6):
            return Extreme(name, value)
        shown = drawn[view.mesh.values[drawn] == value]
        node, hidden = None, False
        if len(shown):
            depth = painter.skin.points[shown] @ painter.basis[2]
            best = shown[np.lexsort((-depth, ~view.framed[shown]))][:8].tolist()
            node, hidden = next(((k, False) for k in best if not painter.hides(k)), (best[0], True))
            image, own = view.images[node // len(values)], node % len(values)
        else:
            row, column = np.argwhere(signed == value)[0]
            image, own = images[row], nodes[column]
        holder = int(snapshot.cell_body[(snapshot.cells == own).any(axis=1).argmax()])
        x, y, z = (image(snapshot.points[own]) + 0.0).tolist()
        return Extreme(name, value, Place((x, y, z), layout.label(holder, image)), node, hidden)

    return found("min", float(signed.min()) + 0.0), found("max", float(signed.max()) + 0.0)


def whereabouts(extremes: tuple[Extreme, Extreme], with_body: bool) -> str:
    """As "min at (10, 0, 5) mm in fastener 3; max at …"."""
    parts = []
    for extreme in extremes:
        if place := extreme.place:
            point = ", ".join(f"{round(x, 1) + 0.0:g}".replace("-", "−") for x in place.point_mm)
            parts.append(f"{extreme.name} at ({point}) mm" + f" in {place.body}" * with_body)
    return "; ".join(parts)
