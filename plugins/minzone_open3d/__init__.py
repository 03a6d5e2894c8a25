"""minzone for Open3D: host objects in, annotated geometry out, and a viewer."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from minzone import Inspection
    from minzone.hosting import Floats, Inspected

__all__ = ["annotate", "labels", "show"]


def annotate(geometry: Any, inspection: "Inspected", *, magnify: float | str = 1.0) -> list[Any]:
    """New Open3D geometries: `geometry` coloured by deviation, the contacts, the zone, the centre or axis.

    `inspection` is that of `geometry`, or a list of them, which adds their labels. `magnify` multiplies
    the deviations, since microns cannot be seen at scale; "auto" picks a factor that shows them.
    """
    from minzone.hosting import draw, lettering, require

    require("open3d", "open3d", "annotating for Open3D")
    from minzone_open3d.geometries import to_geometry

    drawing = draw(inspection, geometry=geometry, magnify=magnify)
    return [to_geometry(figure) for figure in (drawing.part, *drawing.marks, *lettering(drawing))]


def labels(inspection: "Inspected") -> "list[tuple[Floats, str]]":
    """The place and the text of each feature's label, as a visualizer's `add_3d_label` takes them."""
    from minzone import hosting

    return [(label.place, label.text) for label in hosting.labels(hosting.draw(inspection))]


def show(source: Any, inspection: "Inspected | None" = None, **options: Any) -> "list[Inspection]":
    """Open a window on the coloured part, and return the inspections that it lists when it is closed.

    `source` is anything that `minzone.sphericity` takes. Without an `inspection` the part is first
    inspected with `options`; `characteristic="roundness"` among them chooses that.
    """
    from minzone.hosting import Session, require
    from minzone_open3d.display import require_display

    require_display()
    require("open3d", "open3d", "the viewer")
    from minzone_open3d.window import run

    session = Session.start(source, inspection, **options)
    run(session)
    return session.inspections
