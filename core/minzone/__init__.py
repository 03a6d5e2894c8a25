"""How round is this part? Roundness and sphericity of scans, with a proof of the answer."""

from minzone.errors import FitError, MinzoneError, OptionError, ReadError, UncertifiedWarning
from minzone.part import Part

__all__ = ["FitError", "MinzoneError", "OptionError", "Part", "ReadError", "UncertifiedWarning"]
