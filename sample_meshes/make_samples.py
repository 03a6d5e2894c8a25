"""Make the sample parts, in millimetres: `python sample_meshes/make_samples.py [FOLDER]`.

Every part is built from formulas and a fixed seed, so its true form is known. README.md lists them.
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import trimesh

SEED = 2001


def spiral(count, share=1.0):
    """Evenly spread directions over `share` of the sphere, from the top down."""
    index = np.arange(count)
    height, angle = 1 - 2 * share * (index + 0.5) / count, index * np.pi * (3 - 5**0.5)
    across = np.sqrt(1 - height**2)
    return np.column_stack([across * np.cos(angle), across * np.sin(angle), height])


def ground_ball(directions, radius, form):
    """Radii with four high and four low spots, `form` apart, on the corners of a cube."""
    return radius + form / 2 * 27**0.5 * directions.prod(axis=1)


def scanned_ball(rng):
    """A one-inch ball with 12 µm of form and 0.2 µm of noise."""
    mesh = trimesh.creation.icosphere(subdivisions=5)
    radii = ground_ball(mesh.vertices, 12.7, 0.012) + rng.normal(0, 0.0002, len(mesh.vertices))
    return mesh.vertices * radii[:, None] + [40.0, 25.0, 30.0], mesh.faces


def lobed_bore():
    """A 20 mm bore, 24 mm deep, as a three-jaw chuck leaves it: 16 µm out of round at its mouth."""
    angle, depth = np.meshgrid(np.linspace(0, 2 * np.pi, 180, endpoint=False), np.linspace(0, 24, 9))
    radius = 10 + (0.004 + 0.004 * depth / 24) * np.cos(3 * angle)
    points = np.column_stack(
        [(radius * np.cos(angle)).ravel(), (radius * np.sin(angle)).ravel(), depth.ravel()]
    )
    here = np.arange(len(points)).reshape(angle.shape)
    beside = np.roll(here, -1, axis=1)
    corners = [(here[:-1], here[1:], beside[1:]), (here[:-1], beside[1:], beside[:-1])]
    return points, np.vstack([np.stack(triangle, axis=-1).reshape(-1, 3) for triangle in corners])


def bore_trace(rng):
    """One turn of a probe in a 12 mm bore: 3 µm of ovality, 5 µm of five lobes and 0.15 µm of noise."""
    angle = np.radians(np.arange(720) / 2)
    radius = 6 + 0.0015 * np.cos(2 * angle) + 0.0025 * np.cos(5 * angle) + rng.normal(0, 0.00015, len(angle))
    return np.column_stack(
        [radius * np.cos(angle) + 52, radius * np.sin(angle) - 18, np.full(len(angle), -4.0)]
    )


def ball_on_fixture(rng):
    """A 20 mm ball with 30 µm of form on a 6 mm stem, over a table, with 1 µm of noise."""
    directions = spiral(7000, share=0.977)
    ball = directions * ground_ball(directions, 10.0, 0.030)[:, None] + [0, 0, 25]
    angle, height = rng.uniform(0, 2 * np.pi, 1600), rng.uniform(0, 15.46, 1600)
    stem = np.column_stack([3 * np.cos(angle), 3 * np.sin(angle), height])
    table = np.column_stack([rng.uniform(-20, 20, (6000, 2)), np.zeros(6000)])
    points = np.vstack([ball, stem, table[np.linalg.norm(table, axis=1) > 3]])
    return points + rng.normal(0, 0.001, points.shape)


def bored_block(rng):
    """A 48 mm block with 20 µm of waves on top, a 20 mm bore that is 12 µm out, and 0.2 µm of noise."""
    x, y = rng.uniform(-24, 24, (2, 11_000))
    top = np.column_stack([x, y, 16 + 0.010 * np.sin(x * np.pi / 16) * np.sin(y * np.pi / 16)])[
        np.hypot(x, y) > 10
    ]
    angle, height = rng.uniform(0, 2 * np.pi, 4800), rng.uniform(0, 16, 4800)
    radius = 10 + 0.006 * np.cos(3 * angle) * np.sin(height * np.pi / 16)
    bore = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
    along, height = rng.uniform(-24, 24, (2, 3000)), rng.uniform(0, 16, (2, 3000))
    sides = (
        np.column_stack([along[0], np.full(3000, -24), height[0]]),
        np.column_stack([np.full(3000, 24), along[1], height[1]]),
    )
    points = np.vstack([top, bore, *sides])
    return points + rng.normal(0, 0.0002, points.shape)


def write_ply(path, points, faces=()):
    """Binary, with the unit in a comment, which trimesh's writer has no place for."""
    header = ["ply", "format binary_little_endian 1.0", "comment units mm", f"element vertex {len(points)}"]
    header += [f"property float {axis}" for axis in "xyz"]
    header += [f"element face {len(faces)}", "property list uchar ushort vertex_indices", "end_header", ""]
    triangles = np.array([(3, face) for face in faces], dtype=[("count", "u1"), ("corners", "<u2", 3)])
    path.write_bytes("\n".join(header).encode() + np.asarray(points, "<f4").tobytes() + triangles.tobytes())


def main(folder):
    rng = np.random.default_rng(SEED)
    write_ply(folder / "ball.ply", *scanned_ball(rng))
    trimesh.Trimesh(*lobed_bore(), process=False).export(folder / "lobed_bore.stl")
    header = "X [mm],Y [mm],Z [mm]"
    np.savetxt(
        folder / "bore_trace.csv", bore_trace(rng), fmt="%.6f", delimiter=",", header=header, comments=""
    )
    write_ply(folder / "ball_on_fixture.ply", ball_on_fixture(rng))
    write_ply(folder / "bored_block.ply", bored_block(rng))
    bracket = runpy.run_path(Path(__file__).with_name("make_bracket.py"))
    (folder / "bracket.step").write_text(bracket["Step"]().text())
    bracket["mesh"]().export(folder / "bracket.stl")
    (folder / "bracket_scans").mkdir(exist_ok=True)
    for fault in bracket["FAULTS"]:
        write_ply(folder / "bracket_scans" / f"{fault}.ply", bracket["scan"](rng, fault))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
