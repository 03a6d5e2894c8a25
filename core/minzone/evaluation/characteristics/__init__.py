"""A file for each characteristic. Those of a feature's own surface are each an `Evaluator`."""

from minzone.evaluation.characteristics.cylindricity import Cylindricity
from minzone.evaluation.characteristics.evaluator import Evaluator
from minzone.evaluation.characteristics.flatness import Flatness
from minzone.evaluation.characteristics.roundness import Roundness
from minzone.evaluation.characteristics.runout import CircularRunout, Coaxiality, TotalRunout
from minzone.evaluation.characteristics.sphericity import Sphericity
from minzone.model.criteria import CharacteristicKind

__all__ = ["EVALUATORS", "Evaluator"]

EVALUATORS: dict[CharacteristicKind, Evaluator] = {
    "sphericity": Sphericity(),
    "roundness": Roundness(),
    "cylindricity": Cylindricity(),
    "flatness": Flatness(),
    "circular_runout": CircularRunout(),
    "total_runout": TotalRunout(),
    "coaxiality": Coaxiality(),
}
