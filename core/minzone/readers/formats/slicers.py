"""What slicers keep in a 3MF file that is not material: modifiers, negative parts and supports."""

from dataclasses import dataclass, field
from zipfile import ZipFile

from minzone.readers.containers import walk_xml

_SETTINGS = ("metadata/slic3r_pe_model.config", "metadata/model_settings.config")


@dataclass
class Helpers:
    """By the id of an object of the root model: PrusaSlicer's runs of triangles, and Bambu's components."""

    triangles: dict[str, list[range]] = field(default_factory=dict)
    components: set[tuple[str, str]] = field(default_factory=set)
    _object: str = ""
    _volume: range = range(0)

    @classmethod
    def of(cls, archive: ZipFile) -> "Helpers":
        helpers = cls()
        for name in (name for name in archive.namelist() if name.lower().lstrip("/") in _SETTINGS):
            with archive.open(name) as stream:
                walk_xml(stream, helpers._visit)
        return helpers

    def _visit(self, tag: str, attributes: dict[str, str]) -> None:
        key, value = attributes.get("key"), attributes.get("value")
        if tag == "object":
            self._object, self._volume = attributes.get("id", ""), range(0)
        elif tag == "volume":
            self._volume = range(int(attributes["firstid"]), int(attributes["lastid"]) + 1)
        elif tag == "part" and attributes.get("subtype", "normal_part") != "normal_part":
            self.components.add((self._object, attributes["id"]))
        elif (key == "volume_type" and value != "ModelPart") or (key, value) == ("modifier", "1"):
            self.triangles.setdefault(self._object, []).append(self._volume)
