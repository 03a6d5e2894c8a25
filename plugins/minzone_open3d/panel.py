"""The side of the viewer's window: the result, the legend and the controls."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import open3d as o3d
from open3d.visualization import gui

from minzone.annotation import Drawing
from minzone.annotation.colors import RAMP
from minzone.report import wording
from minzone.support.criteria import CRITERIA, SHAPES, Characteristic

_MAGNIFICATIONS: dict[str, float | str] = {"true scale": 1.0, "auto": "auto", "×100": 100.0, "×1000": 1000.0}
_HELP = """Click a ball, wall or face to evaluate it.
Ctrl-click picks a point, Ctrl-drag a box.
Drag turns; the wheel zooms."""
_VERDICT_COLORS = {"pass": (0.5, 0.9, 0.55), "fail": (1.0, 0.5, 0.45), "undecided": (1.0, 0.8, 0.3)}


@dataclass(frozen=True)
class Actions:
    set_criterion: Callable[[str], None]
    set_magnification: Callable[[float | str], None]
    evaluate: Callable[[Characteristic], None]
    clear: Callable[[], None]
    save: Callable[[str], None]


class Panel:
    """`controls` has each button and list by name."""

    def __init__(self, em: int, actions: Actions, file_name: str) -> None:
        self.widget = gui.Vert(em // 2, gui.Margins(em, em, em, em))
        self.controls: dict[str, Any] = {}
        self.result, self.details, self.legend, self.status = (gui.Label("") for _ in range(4))
        self._ticks = [gui.Label("") for _ in range(3)]
        bar = np.ascontiguousarray(np.broadcast_to(RAMP, (em, *RAMP.shape)))
        legend = gui.ImageWidget(o3d.geometry.Image(bar))
        legend.ui_image.scaling = gui.UIImage.Scaling.ANY
        criteria = dict(zip(CRITERIA.values(), CRITERIA, strict=True))
        buttons = [self._button(name.title(), partial(actions.evaluate, name)) for name in SHAPES]
        rows = [
            _row(
                self._choice("Criterion", criteria, actions.set_criterion),
                self._choice("Magnify", _MAGNIFICATIONS, actions.set_magnification),
            ),
            _row(*buttons[:3]),
            _row(*buttons[3:], self._button("Clear picks", actions.clear)),
            self._saving(file_name, actions.save),
            gui.Label(_HELP),
            self.legend,
            legend,
            _row(*self._ticks),
        ]
        for child in (*rows, self.result, self.details, self.status):
            self.widget.add_child(child)

    def show(self, drawing: Drawing) -> None:
        results = [inspection.to_dict() for inspection in drawing.inspections]
        worst = min(results, key=wording.urgency)
        self.result.text, details = wording.caption(results)
        self.result.text_color = gui.Color(*_VERDICT_COLORS.get(worst["verdict"], (1.0, 1.0, 1.0)))
        points = f"{worst['points_used']:,} of {worst['points_read']:,} points"
        self.details.text = "\n".join([*details.split("  ·  "), points, *worst["warnings"]])
        self.controls["Criterion"].selected_index = list(CRITERIA).index(worst["criterion"])
        unit = wording.DeviationUnit.of(drawing.units, drawing.scale.limit)
        magnified = "" if drawing.magnify == 1 else f", shown ×{drawing.magnify:g}"
        self.legend.text = unit.label("Deviation") + magnified
        for tick, side in zip(self._ticks, (-1, 0, 1), strict=True):
            tick.text = f"{side * drawing.scale.limit * unit.factor:+.3g}" if side else "0"

    def _saving(self, file_name: str, save: Callable[[str], None]) -> Any:
        name, row = gui.TextEdit(), gui.Horiz(6)
        name.text_value, name.tooltip = file_name, ".ply, .glb, .png, .html or .json"
        row.add_child(name)
        row.add_child(self._button("Save", lambda: save(name.text_value)))
        return row

    def _button(self, name: str, action: Callable[..., None]) -> Any:
        self.controls[name] = button = gui.Button(name)
        button.vertical_padding_em = 0.2
        button.set_on_clicked(action)
        return button

    def _choice(self, name: str, values: dict[str, Any], action: Callable[[Any], None]) -> Any:
        self.controls[name] = choice = gui.RadioButton(gui.RadioButton.VERT)
        choice.set_items(list(values))
        choice.set_on_selection_changed(lambda index: action(list(values.values())[index]))
        column = gui.Vert(0, gui.Margins(0, 0, 0, 12))
        column.add_child(gui.Label(name))
        column.add_child(choice)
        return column


def _row(first: Any, *others: Any) -> Any:
    """Widgets spread from left to right."""
    row = gui.Horiz()
    row.add_child(first)
    for widget in others:
        row.add_stretch()
        row.add_child(widget)
    return row
