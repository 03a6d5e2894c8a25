"""minzone for Open3D: host objects in, annotated geometry out, and a viewer."""

from typing import TYPE_CHECKING, Any

from minzone.support.extras import require

if TYPE_CHECKING:
    from minzone import Inspection
    from minzone.annotation import Inspections

__all__ = ["annotate", "show"]


def annotate(geometry: Any, inspection: "Inspections", *, magnify: float | str = 1.0) -> list[Any]:
    """New Open3D geometries: `geometry` coloured by deviation, the contacts, the zone, the centre or axis.

    `inspection` is that of `geometry`, or a list of them. `magnify` multiplies the deviations, since
    microns cannot be seen at scale; "auto" picks a factor that shows them.
    """
    require("open3d", "open3d", "annotating for Open3D")
    from minzone.annotation import draw
    from minzone_open3d.geometries import to_geometry

    drawing = draw(inspection, geometry=geometry, magnify=magnify)
    return [to_geometry(figure) for figure in (drawing.part, *drawing.marks)]


def show(source: Any, inspection: "Inspections | None" = None, **options: Any) -> "list[Inspection]":
    """Open a window on the coloured part, and return its last inspections when it is closed.

    `source` is anything that `minzone.sphericity` takes. Without an `inspection` the part is first
    inspected with `options`; `characteristic="roundness"` among them chooses that.
    """
    from minzone_open3d.display import require_display
    from minzone_open3d.session import Session

    require_display()
    require("open3d", "open3d", "the viewer")
    from minzone_open3d.window import run

    session = Session.start(source, inspection, **options)
    run(session)
    return session.inspections
