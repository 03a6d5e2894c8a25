"""Cells of axes, for the global search: a triangle of directions times a triangle of points.

A cell is (3, 7). Each row has a unit direction d and a homogeneous point (c, h), and the cell holds every
line that runs along a mean of the directions through a mean of the points. The vector d x (h x - c) is
linear in each mean, and is h |d| times as long as x is far from that line.

A function that is quadratic in d and linear in (c, h) is, throughout the cell, a mean of 18 control values:
its polar form at six pairs of directions, for each point. The mean's shares depend on the line alone. So
the controls take the place of a simplex's corners, and weights that pass a test at all of them pass it
throughout. At a corner of the cell the control is the function's own value.
"""

from abc import abstractmethod

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import unit
from minzone.solver.branching import NonConvex, cut_in_two, worst_edges
from minzone.solver.cylinder.axial import AxialProblem

FIRST, SECOND = np.array([0, 1, 2, 0, 0, 1]), np.array([0, 1, 2, 1, 2, 2])  # the pairs of directions
_HALVES = (np.eye(3)[FIRST] + np.eye(3)[SECOND]) / 2
_TRACE = 1e-3  # of a share, for every corner: a cut closer than that to one would gain nothing


def product_cells(directions: Floats, points: Floats) -> Floats:
    """Each of (k, 3, 3) triangles of directions with each of its own (k, j, 3, 4) triangles of points."""
    repeated = np.broadcast_to(directions[:, None], (*points.shape[:3], 3))
    return np.concatenate([repeated, points], axis=3).reshape(-1, 3, 7)


def crossed(directions: Floats, points: Floats) -> Floats:
    """d x p for (k, 3, 3) directions and (m, 3) or (k, m, 3) points, as (k, direction, coordinate, m)."""
    x, y, z = np.moveaxis(directions, 2, 0)
    zero = np.zeros_like(x)
    matrices = np.stack([zero, -z, y, z, zero, -x, -y, x, zero], axis=2).reshape(-1, 9, 3)
    products: Floats = matrices @ np.swapaxes(points, -1, -2)
    return products.reshape(len(directions), 3, 3, points.shape[-2])


def polar(first: Floats, second: Floats) -> Floats:
    """The six controls of the dot product of two (k, 3, coordinate, ...) functions that are linear in d."""
    products = np.einsum("kac...,kbc...->kab...", first, second)
    controls: Floats = (products[:, FIRST, SECOND] + products[:, SECOND, FIRST]) / 2
    return controls


def linear(values: Floats) -> Floats:
    """The six controls of a (k, 3, ...) function that is linear in d."""
    controls: Floats = (values[:, FIRST] + values[:, SECOND]) / 2
    return controls


class OverAxes(AxialProblem, NonConvex):
    """The search's centres are seven numbers, like the rows of a cell."""

    @abstractmethod
    def normalised_points(self, points: Floats) -> Floats:
        """Homogeneous points, scaled as the corners of this problem's cells are."""

    def blamed(self, shares: Floats) -> Floats:
        """The shares of a cell's points between which its relaxation errs, given the minimiser's."""
        return shares

    def minimisers(self, cells: Floats, shares: Floats) -> Floats:
        of_directions, of_points = _by_corner(shares)
        directions = unit(np.einsum("kc,kcd->kd", of_directions, cells[:, :, :3]))
        return np.hstack(
            [directions, self.normalised_points(np.einsum("kc,kcd->kd", of_points, cells[:, :, 3:]))]
        )

    def halves(self, cells: Floats, shares: Floats) -> Floats:
        of_directions, of_points = (each + _TRACE for each in _by_corner(shares))
        of_points = self.blamed(of_points)
        directions, points = cells[:, :, :3], cells[:, :, 3:]
        turned, shifted = np.tile(cells, (2, 2, 1, 1))
        turn, start, end, cut = worst_edges(directions, of_directions)
        turned[:, :, :3] = cut_in_two(directions, start, end, unit(cut))
        shift, start, end, cut = worst_edges(points, of_points)
        shifted[:, :, 3:] = cut_in_two(points, start, end, self.normalised_points(cut))
        halves: Floats = np.where(np.tile(turn >= shift, 2)[:, None, None], turned, shifted)
        return halves


def _by_corner(shares: Floats) -> tuple[Floats, Floats]:
    """From shares of the 18 controls to those of the three directions, and of the three points."""
    table = shares.reshape(-1, 6, 3)
    return table.sum(axis=2) @ _HALVES, table.sum(axis=1)
