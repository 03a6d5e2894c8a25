"""What a plan asks for. It is plain data, which goes to a worker with each job."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from minzone.errors import OptionError, naming
from minzone.evaluation.characteristics import EVALUATORS
from minzone.model.criteria import CharacteristicKind
from minzone.model.options import Options
from minzone.model.options.declared import LengthLike
from minzone.model.results import Source, Unmeasured
from minzone.readers.scan import load

if TYPE_CHECKING:
    from minzone.segmentation.nominal.model import Nominal


@dataclass(frozen=True, eq=False)
class Check:
    """`name` is None for the one check of a command line.

    `feature` names another check whose feature this one is of, and `datum` one or two that it is about.
    """

    name: str | None
    characteristic: CharacteristicKind
    options: Options
    feature: str | None = None
    datum: tuple[str, ...] = ()
    position_tolerance: LengthLike | None = None
    nominal_distance: LengthLike | None = None
    setup: "Setup | None" = None

    def key(self) -> list[Any]:
        """All that its results depend on, besides the part."""
        own = [self.name, self.characteristic, self.options.given()]
        return [
            *own,
            self.feature,
            self.datum,
            self.position_tolerance,
            self.nominal_distance,
            self.setup and self.setup.key(),
        ]

    def failure(self, source: str | None, message: str) -> Unmeasured:
        """The outcome where it could not be measured."""
        return Unmeasured(
            source=Source(source),
            kind=self.characteristic,
            options=self.options,
            check=self.name,
            error=message,
        )


@dataclass(frozen=True, eq=False)
class Setup:
    """What a plan's checks share. `features` are all that have a name, checked or not.

    `units` are the nominal's if it names none, and `scan_units` the same for the scans.
    """

    features: tuple[Check, ...]
    datums: tuple[str, ...] = ()
    path: str | None = None
    sha256: str | None = None
    units: str | None = None
    scan_units: str | None = None

    def key(self) -> list[Any]:
        return [[one.key() for one in self.features], self.datums, self.sha256, self.units, self.scan_units]

    def named(self, name: str) -> Check:
        return next(one for one in self.features if one.name == name)

    def of_feature(self, check: Check) -> Check:
        """The check that says which feature this one is of."""
        return self.named(check.feature) if check.feature else check

    def noun(self, check: Check) -> str:
        """A distance is of a ball unless it names another feature."""
        return EVALUATORS.get(self.of_feature(check).characteristic, EVALUATORS["sphericity"]).target

    def nominal(self) -> "Nominal":
        assert self.path is not None
        choices: tuple[Any, ...] = tuple(
            (one.name, self.noun(one), one.options.near, one.options.nominal_diameter, one.options.all)
            for one in self.features
            if not one.feature
        )
        return _prepared(self.path, self.sha256, self.units, choices)


@lru_cache(maxsize=2)
def _prepared(path: str, sha256: str | None, units: str | None, choices: tuple[Any, ...]) -> "Nominal":
    """Once in each process, since finding its features takes seconds."""
    from minzone.segmentation.nominal.model import Nominal  # most runs have none, and need not load it

    scan = load(path, Options())
    if scan.sha256 != sha256:
        raise OptionError(f"the nominal {path} has changed since the plan was read")
    nominal = Nominal.of(scan.with_units(scan.part.units or units))
    for name, noun, near, diameter, takes_all in choices:
        with naming(f"check {name!r}"):
            nominal.name(name, noun, Options(near=near, nominal_diameter=diameter, all=takes_all))
    return nominal
