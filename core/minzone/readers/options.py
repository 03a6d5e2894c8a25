"""What the user says about a file, checked once."""

from dataclasses import dataclass

from minzone.errors import ReadError
from minzone.model.options import values
from minzone.model.units import Length


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read`. `columns` holds names and numbers alike as text, and is empty if not given."""

    units: str | None
    columns: tuple[str, ...]
    polar: bool
    nominal_diameter: Length | None
    pitch: tuple[float | str, float | str] | None = None

    @classmethod
    def parse(
        cls, units: object, columns: object, polar: bool, nominal_diameter: object, pitch: object = None
    ) -> "ReadOptions":
        return cls(
            None if units is None else values.named("units", values.unit, units),
            () if columns is None else values.named("columns", values.columns, columns),
            polar,
            None
            if nominal_diameter is None
            else Length.parse(values.named("nominal_diameter", values.positive_length, nominal_diameter)),
            None if pitch is None else values.named("pitch", values.pitch, pitch),
        )

    def agree_on_units(self, declared: str | None) -> str | None:
        """The units of a file that declares `declared`, which the user must not contradict."""
        if declared and self.units and declared != self.units:
            raise ReadError(f"the file says that its units are {declared}, but --units says {self.units}")
        return declared or self.units
