"""What a plan asks for. It is plain data, which goes to a worker with each job."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from minzone.evaluation.characteristics import EVALUATORS
from minzone.model.criteria import CharacteristicKind
from minzone.model.options import Options
from minzone.model.options.declared import LengthLike, PoseMode
from minzone.model.results import Source, Unmeasured

if TYPE_CHECKING:
    from minzone.evaluation.checks.drawing import Drawing


@dataclass(frozen=True, eq=False)
class Check:
    """`name` is None for the one check of a command line.

    `feature` names another check whose feature this one is of, and `datum` one or two that it is about.
    A feature with `members` is made of those that they name. Checks that share one annotated file
    each get their own, and with a nominal the whole part is drawn in the `part_annotation`.
    """

    name: str | None
    characteristic: CharacteristicKind
    options: Options
    feature: str | None = None
    datum: tuple[str, ...] = ()
    position_tolerance: LengthLike | None = None
    nominal_distance: LengthLike | None = None
    members: tuple[str, ...] = ()
    setup: "Setup | None" = None
    part_annotation: str | None = None

    def key(self) -> list[Any]:
        """All that its results depend on, besides the part and the setup."""
        own = [self.name, self.characteristic, self.options.given()]
        return [
            *own,
            self.feature,
            self.datum,
            self.position_tolerance,
            self.nominal_distance,
            self.members,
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
    pose: PoseMode = "search"

    def key(self) -> list[Any]:
        shared = [self.datums, self.sha256, self.units, self.scan_units, self.pose]
        return [[one.key() for one in self.features], *shared]

    def named(self, name: str) -> Check:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str | None, Check]:
        return {one.name: one for one in self.features}

    def of_feature(self, check: Check) -> Check:
        """The check that says which feature this one is of."""
        return self.named(check.feature) if check.feature else check

    def noun(self, check: Check) -> str:
        """A distance is of a ball unless it names another feature."""
        if members := self.of_feature(check).members:
            return self.noun(self.named(members[0]))
        return EVALUATORS.get(self.of_feature(check).characteristic, EVALUATORS["sphericity"]).target

    def drawing(self) -> "Drawing":
        from minzone.evaluation.checks.drawing import Choice, drawing_of  # most runs have no nominal

        assert self.path is not None
        choices = tuple(
            Choice(
                one.name or "",
                self.noun(one),
                one.options.near,
                one.options.nominal_diameter,
                one.options.all,
                one.members,
            )
            for one in self.features
            if not one.feature
        )
        return drawing_of(self.path, self.sha256, self.units, choices)
