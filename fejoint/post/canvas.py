"""One off-screen PyVista window, in which all pictures of a job are drawn in turn."""

from collections import defaultdict
from itertools import chain
from typing import Any

import numpy as np
import pyvista
from PIL import Image

from fejoint.arrays import Floats, Ints
from fejoint.post.colours import ColourScale

WIDTH, HEIGHT, BORDER = 1160, 640, 6


class Canvas:
    def __init__(self) -> None:
        pyvista.global_theme.multi_samples = 0
        self.plotter: Any = pyvista.Plotter(
            off_screen=True, window_size=[WIDTH, HEIGHT], lighting="none"
        )
        self.plotter.disable_anti_aliasing()
        self.plotter.background_color = pyvista.Color("white")
        # Lit from the camera, a face that is seen squarely has exactly the colour bar's colours.
        self.plotter.add_light(pyvista.Light(light_type="headlight"))
        self.plotter.camera.parallel_projection = True
        # Actors are slow to make, so each is used again for the same kind of thing.
        self.actors: dict[str, list[Any]] = defaultdict(list)
        self.fineness = 1

    def set_fineness(self, fineness: int) -> None:
        """The next pictures get this many times as many pixels each way."""
        if fineness != self.fineness:
            self.fineness, self.plotter.window_size = (
                fineness,
                [fineness * WIDTH, fineness * HEIGHT],
            )

    def warm_up(self) -> None:
        """Draw something, to open the window and compile its shaders."""
        corners = np.eye(3)
        self.add_surface(corners, np.array([[0, 1, 2]]), corners, corners[0], "black")
        self.add_curves(corners[None], "black", 1.0)
        self.photograph(corners, corners, 10.0)

    def add_surface(
        self,
        points: Floats,
        triangles: Ints,
        normals: Floats,
        values: Floats,
        colour: ColourScale | str,
    ) -> None:
        cells = np.insert(triangles, 0, 3, axis=1)
        mesh = pyvista.PolyData(points.astype(np.float32), cells.ravel())
        mesh.point_data.active_normals = np.ascontiguousarray(normals)
        if isinstance(colour, str):
            actor = self._add(mesh, "plain")
            actor.prop.color = colour
        else:
            mesh.point_data["place"] = colour.place(values).astype(np.float32)
            actor = self._add(mesh, "field")
            table = pyvista.LookupTable(values=np.insert(colour.colours, 3, 255, axis=1))
            table.scalar_range = actor.mapper.scalar_range = (0, len(colour.colours))
            actor.mapper.lookup_table = table
            actor.mapper.scalar_visibility = actor.mapper.interpolate_before_map = True
        actor.prop.interpolation = "gouraud"
        actor.prop.ambient, actor.prop.diffuse, actor.prop.specular = 0.66, 0.34, 0.0

    def add_curves(self, curves: Floats, colour: str, width: float) -> None:
        count, length, _ = curves.shape
        lines = np.insert(np.arange(count * length).reshape(count, length), 0, length, axis=1)
        mesh = pyvista.PolyData(curves.reshape(-1, 3).astype(np.float32), lines=lines.ravel())
        actor = self._add(mesh, "lines")
        actor.prop.color, actor.prop.lighting = colour, False
        actor.prop.line_width = width * self.fineness

    def photograph(self, basis: Floats, framed: Floats, depth: float) -> Image.Image:
        """What was added since the last picture, cropped to the points `framed`."""
        seen = basis @ framed.T
        low, high = seen.min(axis=1), seen.max(axis=1)
        pixel = pixel_size(basis, framed)
        centre = (low + high) / 2 @ basis
        camera = self.plotter.camera
        camera.focal_point, camera.position = centre, centre + 2 * depth * basis[2]
        camera.up, camera.parallel_scale = basis[1], pixel * HEIGHT / 2
        camera.clipping_range = (0.5 * depth, 3.5 * depth)
        self.plotter.camera_set = True
        self.plotter.render()
        pixels = self.plotter.screenshot(return_img=True)
        if pixels.min() == pixels.max():
            raise RuntimeError("the graphics driver drew an empty picture")
        for actor in chain(*self.actors.values()):
            actor.visibility = False
        spare = np.array([WIDTH, HEIGHT]) - (high - low)[:2] / pixel
        left, top = np.maximum(spare // 2 - BORDER, 0).astype(int) * self.fineness
        rows, columns, _ = pixels.shape
        return Image.fromarray(pixels[top : rows - top, left : columns - left, :3])

    def _add(self, mesh: Any, kind: str) -> Any:
        actor = next((actor for actor in self.actors[kind] if not actor.visibility), None)
        if actor is None:
            actor = pyvista.Actor(mapper=pyvista.DataSetMapper())
            actor.mapper.scalar_visibility = False
            self.plotter.renderer.AddActor(actor)
            self.actors[kind].append(actor)
        actor.mapper.dataset, actor.visibility = mesh, True
        return actor


def pixel_size(basis: Floats, framed: Floats) -> float:
    """In mm, when the points `framed` just fill the window."""
    extent = np.ptp(basis[:2] @ framed.T, axis=1)
    return float((extent / (np.array([WIDTH, HEIGHT]) - 2 * BORDER)).max())
