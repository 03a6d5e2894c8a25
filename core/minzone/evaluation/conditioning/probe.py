"""From the centres of a touch probe to the surface that it touched."""

from math import sqrt

from minzone.errors import FitError
from minzone.fit import Fit


def in_its_plane(offset: float, slope: float, curvature: float) -> float:
    """The change of a section's radius when the surface moves by `offset` along its normal.

    `slope` is the change of radius along the axis, and `curvature` that of the outline: 0 for a cone.

    >>> round(in_its_plane(-1.5, 3**-0.5, 0.0), 4), round(in_its_plane(-2.0, 0.75, 1 / 10), 4)
    (-1.7321, -2.7085)
    """
    cosine = 1 / sqrt(1 + slope**2)
    growth = offset * (2 + offset * curvature)
    if (square := cosine**2 + growth * curvature) <= 0:
        raise FitError("a section lies so near the ball's pole that the probe touched nothing in its plane")
    return growth / (sqrt(square) + cosine)


def compensated(fit: Fit, offset: float) -> Fit:
    """The fit with `offset` added to its radii: the probe's radius in a bore, and minus that outside."""
    if fit.inner_radius + offset < 0:
        raise FitError(
            f"a probe of radius {-offset:g} cannot have had its centre {fit.inner_radius:.6g} from "
            "the middle of a shaft or ball; for a bore, add --internal"
        )
    return fit._grown(offset)
