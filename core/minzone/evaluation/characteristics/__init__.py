"""Each shape's home: how it is found, cut, fitted, conditioned, unrolled and drawn.

The layers above ask a `Evaluator` for these, and never which shape it is.
"""

from minzone.evaluation.characteristics.cylindricity import Cylindricity
from minzone.evaluation.characteristics.evaluator import Evaluator, Trace
from minzone.evaluation.characteristics.flatness import Flatness
from minzone.evaluation.characteristics.roundness import Roundness
from minzone.evaluation.characteristics.runout import CircularRunout, Coaxiality, TotalRunout
from minzone.evaluation.characteristics.sphericity import Sphericity
from minzone.model.criteria import CharacteristicKind

__all__ = ["EVALUATORS", "Evaluator", "Trace"]

EVALUATORS: dict[CharacteristicKind, Evaluator] = {
    "sphericity": Sphericity(),
    "roundness": Roundness(),
    "cylindricity": Cylindricity(),
    "flatness": Flatness(),
    "circular_runout": CircularRunout(),
    "total_runout": TotalRunout(),
    "coaxiality": Coaxiality(),
}
