"""How round is this part? Roundness and sphericity of scans, with a proof of the answer."""

from minzone.errors import FitError, MinzoneError, OptionError, ReadError, UncertifiedWarning
from minzone.part import Part
from minzone.fit import Fit, fit_circle, fit_sphere
