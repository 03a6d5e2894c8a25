"""What to draw for an inspection, worked out once. A plugin only translates it."""

from minzone.output.annotation.colors import ColorScale
from minzone.output.annotation.drawing import Drawing, draw
from minzone.output.annotation.figures import Lines, Surface

__all__ = ["ColorScale", "Drawing", "Lines", "Surface", "draw"]
