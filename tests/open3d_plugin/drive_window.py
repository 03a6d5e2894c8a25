"""Opens the real window and uses it with a real mouse. Run under Xvfb by test_window.py.

Writes what the panel says after each step to steps.json, and a screenshot of the first view. Every wait has
a deadline, and one that passes ends the process with a traceback and status 1.
"""

import faulthandler
import json
import os
import subprocess
import sys
import threading
import time
import traceback
from pathlib import Path

from open3d.visualization import gui
from PIL import ImageGrab

from minzone.hosting import Session
from minzone_open3d.window import Window

FOLDER = Path(sys.argv[1])
# Seconds for one wait, and for them all. On a busy machine a software renderer has taken over 120 for one.
PATIENCE, WHOLE = 450, 840


def wait_until(has_happened, what):
    deadline = time.monotonic() + PATIENCE
    while not has_happened():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {PATIENCE} s for {what}")
        time.sleep(0.5)


def xdotool(*words, turns=4):
    """One input, which the window has taken in and drawn before the next is sent.

    Open3D asks where the pointer is, and which buttons are down, only when it gets round to it. So a click
    that begins and ends while it is busy is lost.
    """
    subprocess.run(["xdotool", *map(str, words)], check=True, timeout=PATIENCE)
    for _ in range(turns):  # of its loop, each of which reads the input and asks for a frame
        has_turned = threading.Event()
        application.post_to_main_thread(window.native, has_turned.set)
        if not has_turned.wait(PATIENCE):
            raise TimeoutError(f"the window's loop stood still for {PATIENCE} s after {words}")
        time.sleep(0.1)


def drag(start, end, turns=4):
    xdotool("mousemove", *start)
    xdotool("mousedown", 1)
    xdotool("mousemove", *end)
    xdotool("mouseup", 1, turns=turns)


def press(name, row=0, rows=1, is_last=False):
    """After the last, no frame is awaited: a longer text makes Open3D first render all that it has queued."""
    frame = window.panel.controls[name].frame
    place = frame.x + 10, frame.y + round(frame.height * (row + 0.5) / rows)
    drag(place, place, turns=0 if is_last else 4)


def step(name, expected):
    """Wait until the panel shows `expected`, however slow the machine."""

    def is_shown():
        labels = (window.panel.result, window.panel.details, window.panel.legend, window.panel.status)
        steps[name] = "\n".join(label.text for label in labels)
        return expected in steps[name]

    wait_until(is_shown, f"{expected!r} in the panel after {name}")


def picking():
    middle = window.view.frame.width // 2, window.view.frame.height // 2
    xdotool("keydown", "ctrl")
    drag((middle[0] + 30, middle[1] - 60), (middle[0] + 30, middle[1] - 60))
    step("ctrl-click", "1 points picked")
    drag((20, 20), (middle[0], 2 * middle[1] - 20))
    xdotool("keyup", "ctrl")
    press("Sphericity")
    step("box and button", "\n5,")
    drag(middle, middle)
    step("click", "10,242 of")
    press("Magnify", 1, 4)
    step("Magnify", "shown ×")
    press("Save", is_last=True)
    step("save", "Saved")


def settings():
    press("Criterion", 3, 4)
    step("Criterion", "least squares")
    xdotool("search", "--name", "^minzone", "windowfocus")  # with no window manager, nothing else gives it
    press("filter")
    xdotool("type", "15")
    xdotool("keydown", "Return")  # as with a click, a press that begins and ends in one turn may be lost
    xdotool("keyup", "Return")
    step("filter", "15 UPR")
    press("Save plan", is_last=True)
    step("plan", "plan.toml")


def screen():
    return ImageGrab.grab(xdisplay=os.environ["DISPLAY"])


def use(scenario):
    status = 1
    try:
        wait_until(lambda: screen().convert("L").getpixel((5, 5)) == 255, "the first frame")
        screen().save(FOLDER / "first.png")
        scenario()
        status = 0
    except Exception:
        traceback.print_exc()
        print(steps, file=sys.stderr, flush=True)
    finally:
        (FOLDER / "steps.json").write_text(json.dumps(steps))
        os._exit(status)  # a software renderer would take minutes over the frames that it has queued


if __name__ == "__main__":
    faulthandler.dump_traceback_later(WHOLE, exit=True)  # acts even if native code keeps Python's lock
    os.chdir(FOLDER)
    steps, application = {}, gui.Application.instance
    application.initialize()
    window = Window(Session.start(sys.argv[2], tolerance="20um"))
    threading.Thread(
        target=use, args=[{"picking": picking, "settings": settings}[sys.argv[3]]], daemon=True
    ).start()
    application.run()
