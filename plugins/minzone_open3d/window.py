"""The viewer's window: it passes the user's actions to a session, and shows what comes of them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from open3d.visualization import gui, rendering

from minzone import MinzoneError
from minzone.hosting import Result, Session, Summary, labels, viewpoints
from minzone_open3d.panel import Actions, Panel
from minzone_open3d.stage import FIELD_OF_VIEW, Stage

_SIZE = (1200, 800)
_PANEL_EMS = 24
_SURROUNDINGS = 1.5
_STILL = 4  # pixels that the mouse may move in a click


def run(session: Session) -> None:
    gui.Application.instance.initialize()
    Window(session)
    gui.Application.instance.run()


class Window:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._pressed_at: tuple[int, int] | None = None
        self._is_picking = False
        self.native = gui.Application.instance.create_window(f"minzone  {session.part.name or ''}", *_SIZE)
        self.view = gui.SceneWidget()
        self.view.scene = rendering.Open3DScene(self.native.renderer)
        self.view.enable_scene_caching(True)  # or every move over the panel renders the part again
        stem = Path(session.part.name or "part").stem
        self.panel = Panel(self.native.theme.font_size, self._actions(), stem, session.options)
        self._drawing, self._labels = session.drawing(), list[Any]()
        self.stage = Stage(self.view.scene, self._drawing)
        self._show()
        self.view.setup_camera(FIELD_OF_VIEW, self.view.scene.bounding_box, (0, 0, 0))
        self._go_to(None)
        self.view.set_on_mouse(self._on_mouse)
        self.native.add_child(self.view)
        self.native.add_child(self.panel.widget)
        self.native.set_on_layout(self._on_layout)

    def _actions(self) -> Actions:
        session = self._session
        return Actions(
            set_options=lambda **changes: self._change(partial(session.set_options, **changes)),
            set_magnification=partial(self._change, setattr, session, "magnify"),
            evaluate=partial(self._change, session.evaluate_picked),
            clear=partial(self._change, session.picked.fill, False),
            go_to=self._go_to,
            remove=partial(self._change, session.remove_selected),
            save=self._save,
        )

    def _change(self, action: Callable[..., None], *arguments: Any, done: str = "") -> None:
        """Do something to the session, and show its new state or why that failed."""
        try:
            action(*arguments)
            self.panel.status.text = done
        except MinzoneError as error:
            self.panel.status.text = str(error)
        self._drawing = self._session.drawing()
        self.stage.show(self._drawing)
        self._show()
        self._refresh()

    def _show(self) -> None:
        self.panel.show(Summary.of(self._drawing, self._session.selected), self._session.selected)
        for label in self._labels:
            self.view.remove_3d_label(label)
        self._labels = []
        for one in labels(self._drawing) if len(self._drawing.listed) > 1 else ():
            self._labels.append(self.view.add_3d_label(self.stage.placed(one.place), str(one.number)))
            self._labels[-1].color, self._labels[-1].scale = gui.Color(*(x / 255 for x in one.color)), 1.5

    def _go_to(self, number: int | None) -> None:
        """Look at a feature, or at the whole part."""
        view = self.stage.first_view
        if number is not None:
            self._session.selected = number
            self._show()
            if isinstance(feature := self._session.current, Result):
                view = viewpoints(self._drawing, feature)[0]
                view = replace(view, reach=_SURROUNDINGS * view.reach)
        self._target, eye, up = self.stage.camera(view)
        self.view.look_at(self._target, eye, up)
        self._resize_points()

    def _resize_points(self) -> None:
        self.stage.close_the_surface(self._target, self.view.frame.height or _SIZE[1])
        self.view.force_redraw()

    def _refresh(self) -> None:
        self.stage.mark(self._session.picked)
        self.native.set_needs_layout()
        self.view.force_redraw()

    def _on_layout(self, _context: Any) -> None:
        area, width = self.native.content_rect, _PANEL_EMS * self.native.theme.font_size
        self.view.frame = gui.Rect(area.x, area.y, area.width - width, area.height)
        self.panel.widget.frame = gui.Rect(area.get_right() - width, area.y, width, area.height)

    def _on_mouse(self, event: Any) -> Any:
        pixel = event.x - self.view.frame.x, event.y - self.view.frame.y
        if event.type == gui.MouseEvent.Type.BUTTON_DOWN:
            self._pressed_at = pixel if event.is_button_down(gui.MouseButton.LEFT) else None
            self._is_picking = event.is_modifier_down(gui.KeyModifier.CTRL)
        elif event.type == gui.MouseEvent.Type.BUTTON_UP and self._pressed_at:
            self._on_release(self._pressed_at, pixel)
            self._pressed_at = None
        if event.type in (
            gui.MouseEvent.Type.WHEEL,
            gui.MouseEvent.Type.BUTTON_UP,
        ):  # once the camera has moved
            gui.Application.instance.post_to_main_thread(self.native, self._resize_points)
        keeps_camera_still = self._is_picking and event.type != gui.MouseEvent.Type.WHEEL
        results = gui.Widget.EventCallbackResult
        return results.CONSUMED if keeps_camera_still else results.IGNORED

    def _on_release(self, start: tuple[int, int], end: tuple[int, int]) -> None:
        is_click = max(abs(start[0] - end[0]), abs(start[1] - end[1])) <= _STILL
        if not (is_click or self._is_picking):
            return
        projection = self.stage.projection((self.view.frame.width, self.view.frame.height))
        if self._is_picking:
            self._session.toggle(projection.nearest(end) if is_click else projection.inside(start, end))
            self.panel.status.text = f"{self._session.picked.sum():,} points picked"
            self._refresh()
        elif (place := projection.hit(end, self._session.part)) is not None:
            self._change(self._session.evaluate_at, place)

    def _save(self, name: str) -> None:
        self._change(self._session.save, name, done=f"Saved {Path(name).absolute()}")
