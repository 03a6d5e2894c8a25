"""Open3D hangs when it has no display, so we look first."""

import ctypes
import os
import sys
from pathlib import Path

from minzone import MinzoneError


def require_display() -> None:
    if sys.platform not in ("win32", "darwin") and not (_has_wayland() or _has_x11()):
        raise MinzoneError(
            "there is no display to open a window on; --annotate FILE.png draws the part without one"
        )


def _has_wayland() -> bool:
    name = os.environ.get("WAYLAND_DISPLAY")
    return bool(name and Path(os.environ.get("XDG_RUNTIME_DIR", ""), name).exists())


def _has_x11() -> bool:
    """Whether DISPLAY is set and answers: after a lost SSH session it is often only the former."""
    if not os.environ.get("DISPLAY"):
        return False
    try:
        x11 = ctypes.CDLL("libX11.so.6")
    except OSError:
        return False
    x11.XOpenDisplay.restype = ctypes.c_void_p
    connection = x11.XOpenDisplay(None)
    if connection:
        x11.XCloseDisplay(ctypes.c_void_p(connection))
    return bool(connection)
