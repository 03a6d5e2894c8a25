"""minzone for trimesh: host objects in, annotated geometry out."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import trimesh

    from minzone.hosting import Inspected

__all__ = ["annotate"]


def annotate(geometry: Any, inspection: "Inspected", *, magnify: float | str = 1.0) -> "trimesh.Scene":
    """A new scene: `geometry` coloured by deviation, with the zone, the contacts and the centre or axis.

    `inspection` is that of `geometry`, or a list of them, which adds their labels. `magnify` multiplies
    the deviations, since microns cannot be seen at scale; "auto" picks a factor that shows them.
    """
    # Here, so that importing this package does not wait for trimesh.
    from minzone.hosting import draw
    from minzone_trimesh.scenes import to_scene

    return to_scene(draw(inspection, geometry=geometry, magnify=magnify))
