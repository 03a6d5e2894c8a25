"""3MF: every item of its build. Nothing outside the archive is opened.

Read by hand: trimesh keeps only one of the items that share a part number, and passes over missing objects.
"""

from dataclasses import dataclass, field, replace
from functools import cache
from itertools import compress
from pathlib import Path
from urllib.parse import unquote
from zipfile import ZipFile

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.model.part import Part
from minzone.model.units import unit_named
from minzone.readers.checks import check_corners, expecting_damage
from minzone.readers.containers import open_zip, walk_xml
from minzone.readers.formats.slicers import Helpers
from minzone.readers.precision import text_resolution
from minzone.readers.scenes import Node, flatten
from minzone.readers.text import quoted

_Key = tuple[str, str | None]  # a model in the archive, and the id of an object in it or None for its build

_CORE = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
_OTHER_MODEL = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06 path"
_ROOT_MODEL = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"
_OTHER_SHAPES = ("beamlattice", "booleanshape", "displacementmesh", "levelset")
_NOT_MATERIAL = ("support", "solidsupport", "other")
_HARMLESS_EXTENSIONS = tuple(
    f"http://schemas.microsoft.com/3dmanufacturing/{name}/"
    for name in ("core", "production", "material", "trianglesets")
)
_SAMPLED_NUMBERS = 1500


def read_3mf(path: Path) -> Part:
    """The meshes in a 3MF file, as its build places them."""
    with expecting_damage("3MF"), open_zip(path) as archive:
        model = cache(lambda name: _Model.parse(archive, name))
        root, helpers, left_out = model(_root_name(archive)), Helpers.of(archive), set[_Key]()

        def node_at(key: _Key) -> Node[_Key]:
            if model(key[0]).unit != root.unit:
                raise ReadError("its models are in different units")
            found = model(key[0]).object(key[1])
            material = found.without(helpers, key[1]) if key[0] == root.name else found
            material = _Object() if found.is_helper else material
            if material is not found:
                left_out.add(key)
            return Node([material.mesh()], material.children)

        build: _Key = (root.name, None)
        part = flatten(build, node_at)
    note = "a slicer's modifiers, negative parts or supports were left out, and cut nothing from the part"
    return replace(part, units=root.unit, notes=(note,) if left_out else ())


@dataclass(eq=False)
class _Object:
    """An object or the build, with its numbers as written."""

    coordinates: list[str] = field(default_factory=list)
    corners: list[str] = field(default_factory=list)
    children: list[tuple[_Key, Floats]] = field(default_factory=list)
    is_helper: bool = False
    is_cut: bool = False

    def without(self, helpers: Helpers, identifier: str | None) -> "_Object":
        children = [child for child in self.children if (identifier, child[0][1]) not in helpers.components]
        runs = helpers.triangles.get(identifier or "", [])
        if len(children) == len(self.children) and not runs:
            return self
        is_kept = np.ones(len(self.corners) // 3, dtype=bool)
        for run in runs:
            is_kept[run.start : run.stop] = False
        corners = list(compress(self.corners, is_kept.repeat(3)))
        return _Object(self.coordinates, corners, children, is_cut=bool(runs))

    def mesh(self) -> Part:
        points = np.array(self.coordinates, dtype=np.float64).reshape(-1, 3)
        faces = np.array(self.corners, dtype=np.intp).reshape(-1, 3)
        if self.is_cut:
            check_corners(faces, len(points))
            used, corners = np.unique(faces, return_inverse=True)
            points, faces = points[used], corners.reshape(-1, 3)
        return Part(points, faces, resolution=text_resolution(self.coordinates[:_SAMPLED_NUMBERS], points))


@dataclass
class _Model:
    """One XML file of the archive."""

    name: str
    unit: str | None = None
    _objects: dict[str | None, _Object] = field(default_factory=dict)
    _namespaces: dict[str | None, str] = field(default_factory=dict)
    _current: _Object = field(default_factory=_Object)

    @classmethod
    def parse(cls, archive: ZipFile, name: str) -> "_Model":
        model = cls(name)
        with archive.open(_member(archive, name)) as stream:
            walk_xml(stream, model._visit, model._namespaces.__setitem__)
        if model.unit is None:
            raise ReadError(f"{quoted(name)} is not a 3MF model with a known unit")
        return model

    def object(self, identifier: str | None) -> _Object:
        if identifier not in self._objects:
            raise ReadError(f"{quoted(self.name)} has no {f'object {identifier}' if identifier else 'build'}")
        return self._objects[identifier]

    def _visit(self, element: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = element.rpartition(" ")
        if namespace != _CORE:
            if tag in _OTHER_SHAPES:
                raise ReadError(f"it has a {tag}, which is not supported; export it as a plain mesh")
        elif tag == "vertex":
            self._current.coordinates += attributes["x"], attributes["y"], attributes["z"]
        elif tag == "triangle":
            self._current.corners += attributes["v1"], attributes["v2"], attributes["v3"]
        elif tag in ("component", "item"):
            key = (_normalised(attributes.get(_OTHER_MODEL, self.name)), attributes["objectid"])
            self._current.children.append((key, _matrix(attributes.get("transform"))))
        elif tag in ("object", "build"):
            self._begin(attributes["id"] if tag == "object" else None)
            self._current.is_helper = attributes.get("type") in _NOT_MATERIAL
        elif tag == "model":
            self._require_known(attributes.get("requiredextensions", "").split())
            self.unit = unit_named(attributes.get("unit", "millimeter"))

    def _require_known(self, prefixes: list[str]) -> None:
        for extension in (self._namespaces.get(prefix, prefix) for prefix in prefixes):
            if not extension.startswith(_HARMLESS_EXTENSIONS):
                raise ReadError(
                    f"its requiredextensions name {quoted(extension, 100)}, which is not supported and may "
                    "change the shape; export it as a plain mesh"
                )

    def _begin(self, identifier: str | None) -> None:
        if identifier in self._objects:
            raise ReadError(f"{quoted(self.name)} defines an object or its build twice")
        self._current = self._objects[identifier] = _Object()


def _matrix(written: str | None) -> Floats:
    matrix = np.eye(4)
    if written is not None:
        matrix[:3] = np.array(written.split(), dtype=np.float64).reshape(4, 3).T
    return matrix


def _root_name(archive: ZipFile) -> str:
    relationships: list[dict[str, str]] = []
    with archive.open(_member(archive, "_rels/.rels")) as stream:
        walk_xml(stream, lambda _, attributes: relationships.append(attributes))
    for relationship in relationships:
        if relationship.get("Type") == _ROOT_MODEL:
            return _normalised(relationship["Target"])
    raise ReadError("the archive holds no 3MF model")


def _member(archive: ZipFile, name: str) -> str:
    for member in archive.namelist():
        if _normalised(member) == name:
            return member
    raise ReadError(f"the archive does not hold {quoted(name)}")


def _normalised(name: str) -> str:
    return unquote(name).lstrip("/").lower()
