"""The viewer's size, and the time until Chromium has drawn it.

    python -m benchmarks.viewer runs/demo
    python -m benchmarks.viewer --invent-group runs/group

The second meshes a group of 2 x 8 dowels, and fills 40 steps with invented fields: no solve.
"""

import argparse
import json
import shutil
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import fejoint
from fejoint.meshing.build import build_specimen
from fejoint.results.field_files import write_field_rows
from fejoint.results.shared_file import Alone, all_rows
from fejoint.runs.summary import first_summary

GROUP = {
    "title": "2 x 8 dowels, with invented fields",
    "timber": {"density": 450, "thickness": 70, "width": 150, "end_distance": 120},
    "plate": {"material": "S355", "thickness": 12, "width": 150},
    "fastener": {"type": "dowel", "diameter": 12, "grade": "5.8", "rows": 2, "columns": 8},
}
SETTINGS = {
    "timber.splitting": True,
    "fastener.spacing_along": 84,
    "fastener.spacing_across": 54,
    "mesh.max_memory_gb": 1000,
}
# Reading a pixel back waits for the drawing itself.
DRAWN = """() => {
    const gl = document.getElementById("canvas").getContext("webgl2");
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    return performance.now() / 1000;
}"""


def invent_group(folder, steps=40):
    """Stress decays from each hole, with 2 % of noise at each node so that it packs no better."""
    case = fejoint.load_case(GROUP, SETTINGS)
    specimen, random = build_specimen(case), np.random.default_rng(0)
    mesh = specimen.mesh
    role = np.empty(len(mesh.points), dtype="U8")
    role[mesh.cells] = np.array([body.role for body in specimen.bodies])[mesh.cell_body, None]
    wood, dowel = role == "timber", role == "fastener"
    x, y, z = mesh.points.T
    offsets = (x + 1j * y)[:, None] - [complex(*axis.position) for axis in specimen.fasteners]
    offset = offsets[np.arange(len(x)), np.abs(offsets).argmin(axis=1)]
    near, angle = 6 / np.maximum(np.abs(offset), 6), np.angle(offset)
    depth, along = np.exp(-np.abs(z - 6) / 40), (x - x.min()) / np.ptp(x)
    waves = [-np.cos(angle), np.cos(2 * angle), np.cos(angle), *np.sin(np.outer([2, 1, 3], angle))]
    pattern = np.column_stack(waves) * (near * depth)[:, None] * [30, 3, 2, 6, 1, 3]
    pattern[:, 0] += 15 * along
    pattern *= np.where(wood, 1, 12)[:, None]
    on_crack = np.zeros(len(x), dtype=bool)
    for pair in (pair for pair in specimen.pairs if pair.kind == "crack"):
        for name in filter(None, (pair.surface, pair.against)):
            on_crack[mesh.surfaces[name]] = True

    (folder / "fields").mkdir(parents=True)
    slips = np.linspace(0, 4, steps)
    loads = np.tanh(slips) * np.minimum(1, 1 - (slips - 3.5))
    for step, (slip, load) in enumerate(zip(slips, loads, strict=True)):
        stress = load * pattern * random.normal(1, 0.02, pattern.shape)
        size = np.linalg.norm(stress, axis=1)
        moved = pattern[:, :3] * load / np.where(wood, 300, 3600)[:, None]
        moved[:, 0] -= slip * np.where(wood, 0.05 * along, np.where(dowel, depth, 1))
        fields = {
            "displacement": moved,
            "stress": stress,
            "von_mises": size,
            "plastic_strain": np.maximum(size / np.where(wood, 25, 300) - 1, 0) * slip / 20,
            "hoffman_index": wood * (size / 30) ** 2,
            "contact_pressure": (near > 0.99) * np.maximum(-stress[:, 0], 0),
            "crack_damage": on_crack * np.clip(near * slip**2 / 2 - 1, 0, 1),
        }
        rows = all_rows(mesh.points), all_rows(mesh.cells)
        write_field_rows(Alone(), folder, step, *rows, mesh.cell_body, fields)
    table, header = np.c_[slips, slips, 4e5 * loads], "slip_mm,displacement_mm,force_N"
    np.savetxt(folder / "curve.csv", table, delimiter=",", header=header, comments="")
    (folder / "case.toml").write_text(fejoint.dump_case(case))
    summary = first_summary(case, specimen) | {"status": "completed"}
    (folder / "summary.json").write_text(json.dumps(summary))


def seconds_to_draw(page_file, repeats):
    """By the clock, and of CPU in all the browser's processes. Each time the browser is new."""
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    with sync_playwright() as playwright:
        for _ in range(repeats):
            flags = ["--enable-unsafe-swiftshader"]
            with playwright.chromium.launch(executable_path=program, args=flags) as browser:
                page = browser.new_page(viewport={"width": 1280, "height": 760})
                before = _cpu_seconds(browser)
                page.goto(page_file.resolve().as_uri(), timeout=0)
                page.wait_for_selector("body[aria-busy=false]", state="attached", timeout=0)
                yield page.evaluate(DRAWN), _cpu_seconds(browser) - before


def _cpu_seconds(browser):
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return sum(process["cpuTime"] for process in processes)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--invent-group", action="store_true", help="make the folder first")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.invent_group:
        invent_group(options.folder)
    write, run = fejoint.write_viewer, fejoint.RunFolder(options.folder)
    start = time.process_time()
    viewer = write(options.folder)
    written = time.process_time() - start
    drawn, cpu = np.median(list(seconds_to_draw(viewer.path, options.repeats)), axis=0)
    print(
        f"{run.summary['sizes']['nodes']} nodes, {len(viewer.fields)} fields, "
        f"{len(viewer.steps[0])} of {len(run.saved_steps)} steps: {viewer.size_MB:.1f} MB, "
        f"written in {written:.1f} s of CPU, drawn in {drawn:.1f} s ({cpu:.1f} s of CPU)"
    )


if __name__ == "__main__":
    main()
