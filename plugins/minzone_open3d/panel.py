"""The side of the viewer's window: the features, the result, the legend and the controls."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import open3d as o3d
from open3d.visualization import gui

from minzone.hosting import CRITERIA, RAMP, SHAPES, CharacteristicKind, Summary, band

_MAGNIFICATIONS: dict[str, float | str] = {"true scale": 1.0, "auto": "auto", "×100": 100.0, "×1000": 1000.0}
_SETTINGS = {
    "tolerance": ("Tolerance", "such as 20um"),
    "filter": ("Filter, UPR", "a cut-off such as 50, or a band such as 15-150"),
    "outliers": ("Outliers", "drop points beyond so many standard deviations, such as 4"),
}
_HELP = """Click a ball, wall or face to add it.
Ctrl-click picks a point, Ctrl-drag a box."""
_VERDICT_COLORS: dict[str | None, tuple[float, ...]] = {
    "pass": (0.5, 0.9, 0.55),
    "undecided": (1.0, 0.8, 0.3),
    None: (1.0, 1.0, 1.0),
}
_FAULT = (1.0, 0.5, 0.45)
_ROWS = 6


@dataclass(frozen=True)
class Actions:
    set_options: Callable[..., None]
    set_magnification: Callable[[float | str], None]
    evaluate: Callable[[CharacteristicKind], None]
    clear: Callable[[], None]
    go_to: Callable[[int | None], None]
    remove: Callable[[], None]
    save: Callable[[str], None]


class Panel:
    """`controls` has each button, box and list by name."""

    def __init__(self, em: int, actions: Actions, stem: str, options: Mapping[str, Any]) -> None:
        self.widget = gui.ScrollableVert(em // 3, gui.Margins(em, em // 2, em, em))
        self.controls: dict[str, Any] = {}
        self.result, self.details, self.legend, self.status = (gui.Label("") for _ in range(4))
        self.status.text_color = gui.Color(*_VERDICT_COLORS["undecided"])
        self._ticks = [gui.Label("") for _ in range(3)]
        self.controls["Features"] = features = gui.ListView()
        features.set_max_visible_items(_ROWS)
        features.set_on_selection_changed(lambda *_: actions.go_to(features.selected_index))
        bar = np.ascontiguousarray(np.broadcast_to(RAMP, (em, *RAMP.shape)))
        legend = gui.ImageWidget(o3d.geometry.Image(bar))
        legend.ui_image.scaling = gui.UIImage.Scaling.ANY
        criteria = dict(zip(CRITERIA.values(), CRITERIA, strict=True))
        buttons = [self._button(name.title(), partial(actions.evaluate, name)) for name in SHAPES]
        rows = [
            features,
            _row(
                self._button("Whole part", partial(actions.go_to, None)),
                self._button("Remove", actions.remove),
                self._button("Save plan", partial(actions.save, f"{stem}-plan.toml")),
            ),
            _row(
                self._choice("Criterion", criteria, lambda name: actions.set_options(criterion=name)),
                self._choice("Magnify", _MAGNIFICATIONS, actions.set_magnification),
            ),
            self._settings(options, actions.set_options),
            _row(*buttons[:3]),
            _row(*buttons[3:], self._button("Clear picks", actions.clear)),
            self._saving(f"{stem}-annotated.ply", actions.save),
            gui.Label(_HELP),
            self.legend,
            legend,
            _row(*self._ticks),
        ]
        for child in (*rows, self.status, self.result, self.details):
            self.widget.add_child(child)

    def show(self, summary: Summary, selected: int) -> None:
        self.controls["Features"].set_items(summary.features)
        self.controls["Features"].selected_index = selected
        self.controls["Criterion"].selected_index = list(CRITERIA).index(summary.criterion)
        self.result.text, self.details.text = summary.headline, "\n".join(summary.details)
        self.result.text_color = gui.Color(*_VERDICT_COLORS.get(summary.verdict, _FAULT))
        self.legend.text = summary.legend
        for tick, text in zip(self._ticks, summary.ticks, strict=True):
            tick.text = text

    def _settings(self, options: Mapping[str, Any], change: Callable[..., None]) -> Any:
        """A box for each, which is applied when Enter is pressed."""
        grid = gui.VGrid(len(_SETTINGS), 6)
        for title, _ in _SETTINGS.values():
            grid.add_child(gui.Label(f"{title:<16}"))
        for name, (_, hint) in _SETTINGS.items():
            self.controls[name] = box = gui.TextEdit()
            value = options.get(name, "")
            box.text_value, box.tooltip = value if isinstance(value, str) else band(value), hint
            box.set_on_value_changed(lambda text, name=name: change(**{name: text.strip()}))
            grid.add_child(box)
        return grid

    def _saving(self, file_name: str, save: Callable[[str], None]) -> Any:
        name, row = gui.TextEdit(), gui.Horiz(6)
        name.text_value, name.tooltip = file_name, ".ply, .glb, .png, .html, .json, or .toml for a plan"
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
