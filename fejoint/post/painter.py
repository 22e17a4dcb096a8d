"""Puts the cells of one view on the canvas, leaving out what the camera cannot see."""

from dataclasses import replace

import numpy as np
from PIL import Image

from fejoint.arrays import Bools, Floats
from fejoint.post.canvas import Canvas, pixel_size
from fejoint.post.colours import ColourScale
from fejoint.post.cut import cut_through
from fejoint.post.skin import skin_of
from fejoint.post.views import View
from fejoint.results.cracking import OPENED

LINES = "#30363d"
# From an edge's three nodes, linearly, to the middles of its quarters.
_QUARTERS = np.array([[3, 1, 0, 0], [1, 3, 3, 1], [0, 0, 1, 3]]) / 4


class Painter:
    """Methods take a choice of the faces of `skin`. `framed` are the points that must be seen."""

    def __init__(
        self,
        canvas: Canvas,
        view: View,
        scale: float,
        fasteners: list[int],
        framed: Floats | None = None,
    ) -> None:
        self.canvas, self.view, self.scale, self.fasteners = canvas, view, scale, fasteners
        # A crack plane is part of the skin only where it has opened.
        mesh = replace(view.mesh, twin=np.where(view.parted, view.mesh.twin, view.mesh.healed))
        skin = skin_of(mesh, view.shown | view.context, scale)
        self.skin = skin = replace(skin, twin=mesh.healed)
        self.flanks = skin.paired()
        self.basis, self.framed = view.basis, skin.points[view.framed] if framed is None else framed
        self.pixel = pixel_size(self.basis, self.framed)
        window = self.basis[:2] @ self.framed.T
        seen = (self.basis[:2] @ skin.points.T).take(skin.faces.T, axis=1)
        low, high = self._boxes = seen.min(axis=1), seen.max(axis=1)  # on the screen: (2, faces)
        inside = (high >= window.min(axis=1)[:, None]) & (low <= window.max(axis=1)[:, None])
        self.visible = inside.all(axis=0)
        self.visible[self.visible] = skin.only(self.visible).facing(self.basis[2])
        size = np.median((high - low).max(axis=0)[self.visible]) / self.pixel
        self.divisions = 2 if size < 16 else 4 if size < 60 else 6
        self.forward = self.pixel * self.basis[2]
        # A fastener that has crushed its way into the timber overlaps it, and goes in front.
        skin.points[np.unique(skin.faces[np.isin(skin.body, fasteners)])] += 0.1 * self.forward

    def sample(self, faces: Bools) -> tuple[Floats, Floats]:
        """The values in sight, and the area that each stands for."""
        part = self.skin.only(faces & self.visible)
        points, triangles, _, values = part.triangles(self.view.mesh.values, 4)
        sides = np.diff(points[triangles], axis=1)
        areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 6
        return values, np.bincount(triangles.ravel(), np.repeat(areas, 3), len(values))

    def paint(self, faces: Bools, colour: ColourScale | str) -> None:
        part = self.skin.only(faces & self.visible)
        if len(part.faces):
            self.canvas.add_surface(*part.triangles(self.view.mesh.values, self.divisions), colour)

    def outline(self, faces: Bools, every_edge: bool, hidden_too: bool = False) -> None:
        faces = faces if hidden_too else faces & self.visible
        edges = self.skin.only(~self.flanks).edges(faces[~self.flanks], sharp_only=not every_edge)
        if len(edges):
            curves = self.skin.curves(edges, self.divisions) + 1.5 * self.forward
            self.canvas.add_curves(curves, LINES, 1 if every_edge else 2)

    def crack_mouths(self) -> tuple[Floats, Floats]:
        """Segments (n, 2, 3) where opened planes meet the surface in sight, and their `spent`."""
        spent = self.view.mesh.spent
        if spent.max() < OPENED:
            return np.empty((0, 2, 3)), np.empty(0)
        in_sight = self.visible & self.skin.facing(self.basis[2], least=0.1)
        surface = self.skin.only(in_sight & ~self.flanks & ~self.skin.carrying(spent))
        edges = surface.faces[:, surface.shape.edges].reshape(-1, 3)
        edges = edges[spent[edges[:, 1]] >= OPENED]
        curves = surface.curves(edges, 4)
        segments = np.stack([curves[:, :-1], curves[:, 1:]], axis=2).reshape(-1, 2, 3)
        shares = (spent[edges] @ _QUARTERS).ravel()
        return segments[shares >= OPENED], shares[shares >= OPENED]

    def hides(self, node: int) -> bool:
        """Whether a face lies in front of this node."""
        seen = (self.skin.points - self.skin.points[node]) @ self.basis.T
        (low, high), at = self._boxes, (self.basis[:2] @ self.skin.points[node])[:, None]
        around = ((low <= at + 1e-9) & (high >= at - 1e-9)).all(axis=0)
        others = self.skin.only(around & self.visible & (self.skin.faces != node).all(axis=1))
        if not len(others.faces):
            return False
        points, triangles, _, _ = replace(others, points=seen).triangles(seen[:, 2], 4)
        x, y, depth = np.moveaxis(points[triangles], -1, 0)
        weights = np.cross(x, y)  # the origin's barycentric coordinates, times twice the area
        area = weights.sum(axis=1)
        covers = (weights * area[:, None] >= 0).all(axis=1) & (np.abs(area) > 1e-12)
        in_front = (weights * depth).sum(axis=1)[covers] / area[covers]
        return bool((in_front > 3 * self.pixel).any())

    def pixel_of(self, node: int) -> Floats:
        """In the photograph: from its centre, to the right and downwards."""
        seen = self.basis[:2] @ self.framed.T
        offset = self.basis[:2] @ self.skin.points[node] - (seen.min(axis=1) + seen.max(axis=1)) / 2
        return offset * [1, -1] * self.canvas.fineness / self.pixel

    def paint_cut(self, body: int, heights: Floats, colour: ColourScale | str) -> None:
        """One body where nodal `heights` are zero, in place of its skin."""
        mesh = self.view.mesh
        points, triangles, values, outline = cut_through(
            mesh, (mesh.cell_body == body) & self.view.present, heights, self.scale
        )
        if len(triangles):
            # Flattened onto the screen, so that no body hides another by moving out of the plane.
            flat = np.eye(3) - np.outer(self.basis[2], self.basis[2])
            depth = self.framed.mean(axis=0) @ (np.eye(3) - flat)
            points = points @ flat + depth + 0.5 * self.forward * (body in self.fasteners)
            normals = np.broadcast_to(self.basis[2], points.shape)
            turned = (
                np.cross(*np.diff(points[triangles], axis=1).swapaxes(0, 1)) @ self.basis[2] < 0
            )
            triangles[turned] = triangles[turned, ::-1]
            self.canvas.add_surface(points, triangles, normals, values, colour)
            self.canvas.add_curves(outline @ flat + depth + 1.5 * self.forward, LINES, 2)

    def photograph(self) -> Image.Image:
        depth = float(np.linalg.norm([np.ptp(along) for along in self.skin.points.T]))
        return self.canvas.photograph(self.basis, self.framed, depth)
