"""A nominal part, with what is worked out from it once for all its scans."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from minzone.alignment.reference import Reference
from minzone.alignment.surface import Surface
from minzone.errors import FeatureError, FitError
from minzone.geometry.arrays import Mask
from minzone.geometry.neighbours import distances_to
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.readers.scan import Scan
from minzone.segmentation.curved.selection import balls, walls
from minzone.segmentation.flat.selection import faces
from minzone.segmentation.nominal.targets import BallTarget, FaceTarget, Target, WallTarget
from minzone.segmentation.numbers import SIZE_RANGE

KINDS: dict[str, type[Target]] = {kind.noun: kind for kind in (BallTarget, WallTarget, FaceTarget)}
_LAST: dict[tuple[str, str | None], "Nominal"] = {}


class Nominal:
    """`named` are the features that a plan speaks of. Poses are told apart by where they put those."""

    def __init__(self, scan: Scan) -> None:
        self.scan = scan
        self.by_name: dict[str, list[Target]] = {}
        self._all: dict[str, list[Target]] = {}
        self._members: dict[Target, Mask] = {}

    @classmethod
    def of(cls, scan: Scan) -> "Nominal":
        """With no names yet. Finding its features takes seconds, so those of the last file are kept."""
        nominal = cls(scan)
        if scan.sha256:
            key = scan.sha256, scan.part.units
            earlier = _LAST.get(key, nominal)
            nominal._all, nominal._members, nominal.surface = earlier._all, earlier._members, earlier.surface
            _LAST.clear()
            _LAST[key] = nominal
        return nominal

    @cached_property
    def surface(self) -> Surface:
        return Surface.of(self.scan.points, self.scan.faces)

    def every(self, noun: str) -> list[Target]:
        """Its balls, walls or faces, in order of x, then y, then z."""
        if noun not in self._all:
            self._all[noun] = self._found(noun, Options(all=True))
        return self._all[noun]

    def _found(self, noun: str, options: Options) -> list[Target]:
        found: list[MeasuredFeature] = []
        with suppress(FeatureError, FitError):
            search = {"ball": balls, "wall": walls, "face": faces}[noun]
            found = search(self.scan, options)
        return [KINDS[noun].of(self.scan, one) for one in found if not one.hindrance and not one.is_profile]

    @property
    def named(self) -> list[Target]:
        return list(dict.fromkeys(target for targets in self.by_name.values() for target in targets))

    def name(self, name: str, noun: str, options: Options) -> None:
        """Before any scan is aligned."""
        self.by_name[name] = self._described(noun, options)

    def _described(self, noun: str, options: Options) -> list[Target]:
        """The features that `near`, `nominal_diameter` and `all` describe."""
        units = self.scan.part.units
        place = None if options.near is None else np.array([in_units(x, units) for x in options.near])
        size = None if options.nominal_diameter is None else in_units(options.nominal_diameter, units)
        found = [
            one
            for one in self.every(noun)
            if size is None or abs((one.diameter or size) / size - 1) <= SIZE_RANGE
        ]
        if place is not None:
            found = sorted(
                (one for one in found if np.isfinite(one.distance(place))),
                key=lambda one: one.distance(place) + (abs((one.diameter or 0) / size - 1) if size else 0),
            )[:1]
            found = found or self._found(
                noun, replace(Options(), near=options.near, nominal_diameter=options.nominal_diameter)
            )
        if not found:
            words = [f" of diameter {options.nominal_diameter}"] * bool(size) + [
                f" at {' '.join(map(str, options.near or ()))}"
            ] * (place is not None)
            raise FeatureError(f"the nominal has no {noun}{''.join(words)}")
        if len(found) > 1 and not options.all:
            raise FeatureError(
                f"the nominal has {len(found)} such {noun}s: choose one with near, or take all"
            )
        return found

    def members(self, target: Target) -> Mask:
        """Which of the surface's samples are the target's."""
        if target not in self._members:
            scan, surface, own = self.scan, self.surface, target.feature
            if surface.triangles is None or scan.faces is None or own.faces is None:
                is_member = np.isfinite(
                    distances_to(scan.points[own.inliers], surface.places, 1e-9 * surface.size)
                )
            else:
                numbers = np.unique(np.vstack([scan.faces, own.faces]), axis=0, return_inverse=True)[
                    1
                ].ravel()
                is_member = np.isin(numbers[: len(scan.faces)], numbers[len(scan.faces) :])[surface.triangles]
            self._members[target] = is_member
        return self._members[target]

    @cached_property
    def reference(self) -> Reference:
        """Once all its features are named."""
        named = self.named
        return Reference(
            self.surface,
            [one.spec for one in named],
            list(map(self.members, named)),
            [one.slack for one in named],
        )
