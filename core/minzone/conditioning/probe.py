"""From the centres of a touch probe to the surface that it touched."""

from dataclasses import replace

from minzone.errors import FitError
from minzone.fit import Fit


def compensated(fit: Fit, offset: float) -> Fit:
    """The fit with `offset` added to its radii: the probe's radius in a bore, and minus that outside."""
    if fit.inner_radius + offset < 0:
        raise FitError(
            f"a probe of radius {-offset:g} cannot have had its centre {fit.inner_radius:.6g} from "
            "the middle of a shaft or ball; for a bore, add --internal"
        )
    return replace(
        fit,
        radius=fit.radius + offset,
        inner_radius=fit.inner_radius + offset,
        outer_radius=fit.outer_radius + offset,
        bound=fit.bound if fit.bound is None or fit.criterion == "mz" else fit.bound + offset,
    )
