"""How round is this part? Roundness, sphericity, cylindricity and flatness of scans, with a proof.

The names in `__all__` are public, and nothing else is. They load when first used, so that
`import minzone` and `minzone --help` wait for no library.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from minzone.errors import (
    FeatureError,
    FitError,
    MinzoneError,
    MissingExtraError,
    OptionError,
    ReadError,
    UncertifiedWarning,
    WriteError,
)

if TYPE_CHECKING:
    from minzone import plots, slp, testing
    from minzone.api import circularity, compare, cylindricity, flatness, roundness, sphericity
    from minzone.batch.plan import Plan, load_plan
    from minzone.batch.planning import make_plan
    from minzone.fit import Fit, fit_circle, fit_cylinder, fit_plane, fit_sphere
    from minzone.model.part import Part
    from minzone.output.inspection import Inspection, Section
    from minzone.output.saving import save
    from minzone.readers import read

__version__ = "0.2.0"

__all__ = [
    "FeatureError",
    "Fit",
    "FitError",
    "Inspection",
    "MinzoneError",
    "MissingExtraError",
    "OptionError",
    "Part",
    "Plan",
    "ReadError",
    "Section",
    "UncertifiedWarning",
    "WriteError",
    "circularity",
    "compare",
    "cylindricity",
    "fit_circle",
    "fit_cylinder",
    "fit_plane",
    "fit_sphere",
    "flatness",
    "load_plan",
    "make_plan",
    "plots",
    "read",
    "roundness",
    "save",
    "slp",
    "sphericity",
    "testing",
]

_SUBMODULES = ("plots", "slp", "testing")
_HOMES = {
    "api": ("circularity", "compare", "cylindricity", "flatness", "roundness", "sphericity"),
    "batch.plan": ("Plan", "load_plan"),
    "batch.planning": ("make_plan",),
    "fit": ("Fit", "fit_circle", "fit_cylinder", "fit_plane", "fit_sphere"),
    "model.part": ("Part",),
    "readers": ("read",),
    "output.saving": ("save",),
    "output.inspection": ("Inspection", "Section"),
}

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name):
        if name in _SUBMODULES:
            return import_module(f"minzone.{name}")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"minzone.{home}"), name)
        raise AttributeError(f"module 'minzone' has no attribute {name!r}")

    def __dir__():
        return [*__all__, "__version__"]
