"""What a drawing says beside each feature."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model.results import Compared, Result, Unmeasured
from minzone.model.units import with_unit
from minzone.output.annotation import Drawing, Lines, colors
from minzone.output.annotation.colors import Color
from minzone.output.annotation.viewpoint import outline, overviews
from minzone.output.fonts import any_script
from minzone.output.text import wording
from minzone.output.text.lengths import Shown

_LETTER = 0.022  # of the part's size


@dataclass(frozen=True, eq=False)
class Label:
    """`points` are some of the feature's, or for one that is not there, its nominal place."""

    number: int
    text: str
    verdict: str | None
    points: Floats

    @property
    def color(self) -> Color:
        return colors.VERDICTS[self.verdict]

    @property
    def place(self) -> Floats:
        middle: Floats = (self.points.min(axis=0) + self.points.max(axis=0)) / 2
        return middle


def results_of(drawing: Drawing) -> list[Shown]:
    return [Shown.of(one, drawing.measured[0].options.report_units) for one in drawing.listed]


def worst_of(drawing: Drawing) -> tuple[int, Result]:
    """Of those that were measured, with its number."""
    worst = min(drawing.inspections, key=wording.urgency)
    return drawing.listed.index(worst) + 1, worst


def labels(drawing: Drawing) -> list[Label]:
    found = []
    for number, shown in enumerate(results_of(drawing), start=1):
        if isinstance(one := shown.outcome, Result):
            line = wording.deciding(shown)[0]
            points, value = _points_of(drawing, one), f"{line.name} {line.digits.length(line.actual)}"
        elif isinstance(one, Compared):
            extremes = one.comparison.most, one.comparison.least
            texts = (with_unit(shown.forms.signed(each.deviation), shown.units) for each in extremes)
            return [
                Label(1, text, one.verdict, each.place[None])
                for text, each in zip(texts, extremes, strict=True)
            ]
        elif isinstance(one, Unmeasured) and one.nominal and one.nominal.center is not None:
            points, value = np.array([one.nominal.center]), "absent" * one.absent
        else:
            continue
        words = [f"{number}:", one.check, (one.verdict or "").upper(), value]
        found.append(Label(number, wording.printable(" ".join(filter(None, words))), one.verdict, points))
    return found


def _points_of(drawing: Drawing, inspection: Result) -> Floats:
    """On a mesh, on its faces too: a CAD wall has vertices only at its ends."""
    points, faces, rows = drawing.part.points, drawing.part.faces, inspection.points.inliers
    own = (
        np.empty((0, 3), dtype=np.intp)
        if faces is None
        else faces[np.isfinite(inspection.points.deviations)[faces].all(axis=1)]
    )
    inner = points[own[spread_indices(len(own), SAMPLE_SIZE)]].mean(axis=1)
    return np.vstack([inner, points[rows[spread_indices(len(rows), SAMPLE_SIZE)]]])


def lettering(drawing: Drawing) -> list[Lines]:
    """The labels of several features as lines, which every viewer can show: in a column, with leaders."""
    if len(drawing.listed) == 1:
        return []
    from matplotlib.textpath import TextPath  # slow to load

    axes, found = overviews(drawing)[0], labels(drawing)
    seen = outline(drawing) @ axes.T
    height, strokes = _LETTER * float(lengths(np.ptp(seen, axis=0))), []
    places = np.array([one.place for one in found]) @ axes.T
    for row, number in enumerate(np.argsort(-places[:, 1], kind="stable")):
        up = np.median(places[:, 1]) + 1.6 * height * ((len(found) - 1) / 2 - row)
        start = np.array([seen[:, 0].max() + 2 * height, up, seen[:, 2].max()])
        with any_script():
            outlines = TextPath((0, 0), found[number].text.replace("$", r"\$"), size=20).to_polygons()
        strokes += [start + np.pad(np.asarray(one), ((0, 0), (0, 1))) * height / 20 for one in outlines]
        strokes.append(np.array([start + height * np.array([-0.3, 0.35, 0]), places[number]]))
    return [Lines.through("labels", [one @ axes for one in strokes], colors.CENTER)]
