"""The side of the viewer's window: the result, the legend and the controls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import open3d as o3d
from open3d.visualization import gui

from minzone.annotation import Drawing
from minzone.annotation.colors import RAMP
from minzone.criteria import CRITERIA, SHAPES, Characteristic
from minzone.report import wording

_MAGNIFICATIONS: dict[str, float | str] = {"true scale": 1.0, "auto": "auto"} | {
    f"×{factor}": float(factor) for factor in (10, 30, 100, 300, 1000, 3000)
}
_HELP = "Click a ball or a wall to evaluate it.\nCtrl-click picks a point, Ctrl-drag a box.\nDrag turns; the wheel zooms."
_VERDICT_COLORS = {"pass": (0.5, 0.9, 0.55), "fail": (1.0, 0.5, 0.45), "undecided": (1.0, 0.8, 0.3)}


@dataclass(frozen=True)
class Actions:
    set_criterion: Callable[[str], None]
    set_magnification: Callable[[float | str], None]
    evaluate: Callable[[Characteristic], None]
    clear: Callable[[], None]
    save: Callable[[], None]


class Panel:
    """`controls` has each button and list by name."""

    def __init__(self, em: int, actions: Actions) -> None:
        self.widget = gui.Vert(em // 2, gui.Margins(em, em, em, em))
        self.controls: dict[str, Any] = {}
        self.result, self._details, self._legend, self.status = (gui.Label("") for _ in range(4))
        self._ticks = [gui.Label("") for _ in range(3)]
        bar = np.ascontiguousarray(np.broadcast_to(RAMP, (em, *RAMP.shape)))
        rows = [
            self._choice(
                "Criterion", dict(zip(CRITERIA.values(), CRITERIA, strict=True)), actions.set_criterion
            ),
            self._choice("Magnify", _MAGNIFICATIONS, actions.set_magnification),
            _row(*(self._button(name.title(), lambda name=name: actions.evaluate(name)) for name in SHAPES)),
            _row(self._button("Clear picks", actions.clear), self._button("Save...", actions.save)),
            gui.Label(_HELP),
            self._legend,
            gui.ImageWidget(o3d.geometry.Image(bar)),
            _row(*self._ticks),
        ]
        for child in (*rows, self.result, self._details, self.status):
            self.widget.add_child(child)

    def show(self, drawing: Drawing) -> None:
        results = [inspection.to_dict() for inspection in drawing.inspections]
        worst = wording.worst(results)
        self.result.text, details = wording.caption(results)
        self.result.text_color = gui.Color(*_VERDICT_COLORS.get(worst["verdict"], (1.0, 1.0, 1.0)))
        points = f"{worst['points_used']:,} of {worst['points_read']:,} points"
        self._details.text = "\n".join([*details.split("  ·  "), points, *worst["warnings"]])
        self.controls["Criterion"].selected_text = CRITERIA[worst["criterion"]]
        unit = wording.DeviationUnit.of(drawing.units, drawing.scale.limit)
        magnified = "" if drawing.magnify == 1 else f", shown ×{drawing.magnify:g}"
        self._legend.text = unit.label("Deviation") + magnified
        for tick, side in zip(self._ticks, (-1, 0, 1), strict=True):
            tick.text = f"{side * drawing.scale.limit * unit.factor:+.3g}" if side else "0"

    def _button(self, name: str, action: Callable[..., None]) -> Any:
        self.controls[name] = button = gui.Button(name)
        button.vertical_padding_em = 0.2
        button.set_on_clicked(action)
        return button

    def _choice(self, name: str, values: dict[str, Any], action: Callable[[Any], None]) -> Any:
        self.controls[name] = choice = gui.Combobox()
        for text in values:
            choice.add_item(text)
        choice.set_on_selection_changed(lambda text, _index: action(values[text]))
        return _row(gui.Label(name), choice)


def _row(first: Any, *others: Any) -> Any:
    """Widgets spread from left to right."""
    row = gui.Horiz()
    row.add_child(first)
    for widget in others:
        row.add_stretch()
        row.add_child(widget)
    return row
