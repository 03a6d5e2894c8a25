"""Whatever the user passes as a nominal, with its faces if it has any."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from minzone.model.nominal import Nominal
from minzone.model.options import Options
from minzone.readers.nominals.mesh import mesh_nominal
from minzone.readers.scan import Scan, load


def load_nominal(source: Any, units: str | None) -> Nominal | Scan:
    """A `Scan` if it is one, and so states no faces. `units` are taken only if it names none."""
    found: Nominal | Scan
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in (".step", ".stp"):
        from minzone.readers.nominals.step import read_step_nominal  # most runs need no parser

        found = read_step_nominal(Path(source))
    else:
        scan = load(source, Options())
        found = mesh_nominal(replace(scan.part, points=scan.points, faces=scan.faces, normals=None)) or scan
    return replace(found, part=replace(found.part, units=found.part.units or units))
