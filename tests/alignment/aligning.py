"""References for the parts that are built from formulas, and their scans' poses."""

from functools import cache

import numpy as np
import trimesh

from minzone.alignment.projection import NominalSurface
from minzone.alignment.reference import Reference
from minzone.alignment.search import align
from minzone.model.features import FeatureSpec
from minzone.model.options import Options
from minzone.model.primitives import Round
from minzone.readers.nominals.mesh import mesh_nominal
from minzone.readers.scan import load
from tests.nominal_parts import FLANGE, SQUARE, as_mesh, plate, stepped_shaft


def bolt_circle(count):
    turns = np.arange(count) * 2 * np.pi / count
    return [(0, 0, 20.0), *((50 * np.cos(turn), 50 * np.sin(turn), 2.5) for turn in turns)]


PARTS = {
    "plate": plate,
    "sheet": lambda: plate(thickness=1.5),
    "square": lambda: plate(SQUARE),
    "pinned": lambda: plate([*SQUARE, (9, 5, 1.0)]),
    "flange": lambda: plate(FLANGE, (30, 30), is_round=True),
    "bolted": lambda: plate(bolt_circle(36), (60, 60), is_round=True),
    "shaft": stepped_shaft,
}


def reference_of(nominal):
    """With every wall and ball as a feature."""
    surface = NominalSurface(nominal)
    own = surface.samples
    features = [
        FeatureSpec("wall", face.primitive, own.places[own.faces == number], face.is_internal, (number,))
        for number, face in enumerate(nominal.faces)
        if isinstance(face.primitive, Round)
    ]
    return Reference(surface, features)


@cache
def prepared(name):
    mesh = PARTS[name]() if name in PARTS else as_mesh(name)
    return mesh, reference_of(mesh_nominal(load(mesh, Options()).part))


def poses(source, reference, scales=(1.0,), **options):
    return align(load(source, Options()), reference, list(scales), **options)


def shifts(pose, motion, places):
    """How far a found pose puts these places from where the true one does."""
    return np.linalg.norm(
        trimesh.transform_points(places, pose.motion @ np.linalg.inv(motion)) - places, axis=1
    )
