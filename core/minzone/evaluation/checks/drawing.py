"""A nominal with the features that a plan names, prepared once for all its scans."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from minzone.alignment.projection import NominalSurface
from minzone.alignment.reference import Reference
from minzone.errors import FeatureError, OptionError, naming
from minzone.model import progress
from minzone.model.features import FeatureSpec
from minzone.model.nominal import Nominal
from minzone.model.options import Options
from minzone.readers.nominals.source import load_nominal
from minzone.readers.scan import Scan, file_hash
from minzone.segmentation.nominal.catalogue import Catalogue
from minzone.segmentation.nominal.choice import chosen, grouped

_KEPT: dict[str | None, tuple[str | None, tuple[Catalogue, Scan | None]]] = {}


class Choice(NamedTuple):
    """How a plan says which feature a name stands for."""

    name: str
    noun: str
    near: Any
    nominal_diameter: Any
    all: bool
    members: tuple[str, ...]

    @property
    def options(self) -> Options:
        return Options(near=self.near, nominal_diameter=self.nominal_diameter, all=self.all)


@dataclass(frozen=True, eq=False)
class Drawing:
    catalogue: Catalogue
    by_name: dict[str, list[FeatureSpec]]
    _references: dict[tuple[str, ...], Reference] = field(default_factory=dict)

    @property
    def nominal(self) -> Nominal:
        return self.catalogue.surface.nominal

    def reference(self, names: tuple[str, ...]) -> Reference:
        """For a pose that places these features. One that is named but not used need not be told apart."""
        if names not in self._references:
            used = {spec.faces: spec for name in names for spec in self.by_name[name]}
            self._references[names] = Reference(self.catalogue.surface, list(used.values()))
        return self._references[names]


def catalogue_of(source: Any, units: str | None) -> Catalogue:
    """Of a path, a `Part` or a host's object. `units` are taken only if it names none."""
    if isinstance(source, str | os.PathLike) and (sha256 := file_hash(source)):
        return _of_a_file(os.fspath(source), sha256, units)[0]
    progress.report("reading the nominal", 0, 1)
    return _catalogued(load_nominal(source, units), ())


def _of_a_file(path: str, sha256: str | None, units: str | None) -> tuple[Catalogue, Scan | None]:
    """With its scan, if it is one. The last file's is kept, since reading may take seconds."""
    if (kept := _KEPT.get(sha256)) and units in (kept[0], kept[1][0].surface.nominal.part.units):
        return kept[1]
    progress.report("reading the nominal", 0, 1)
    found = load_nominal(path, units)
    if file_hash(path) != sha256:
        raise OptionError(f"the nominal {path} has changed since it was first read")
    read = _catalogued(found, ()), found if isinstance(found, Scan) else None
    _KEPT.clear()
    _KEPT[sha256] = units, read
    return read


@lru_cache(maxsize=2)
def drawing_of(path: str, sha256: str | None, units: str | None, choices: tuple[Choice, ...]) -> Drawing:
    catalogue, scan = _of_a_file(path, sha256, units)
    if scan and (missed := [one for one in choices if one.near and not _is_in(catalogue, one)]):
        catalogue = _catalogued(scan, missed)
    by_name: dict[str, list[FeatureSpec]] = {}
    for one in sorted(choices, key=lambda one: bool(one.members)):
        with naming(f"check {one.name!r}"):
            members = [spec for name in one.members for spec in by_name[name]]
            by_name[one.name] = (
                grouped(catalogue, members) if members else chosen(catalogue, one.noun, one.options)
            )
    return Drawing(catalogue, by_name)


def _is_in(catalogue: Catalogue, choice: Choice) -> bool:
    try:
        return bool(chosen(catalogue, choice.noun, choice.options))
    except FeatureError:
        return False


def _catalogued(found: Nominal | Scan, wanted: Sequence[Choice]) -> Catalogue:
    if isinstance(found, Scan):
        from minzone.segmentation.nominal.scanned import scanned_nominal  # the search is slow to load

        found = scanned_nominal(found, [(one.noun, one.options) for one in wanted])
    return Catalogue(NominalSurface(found))
