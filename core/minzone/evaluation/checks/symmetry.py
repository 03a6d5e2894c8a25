"""One set of results for a part that fits its nominal in several poses."""

from collections.abc import Sequence
from dataclasses import replace

from minzone.model.notices import Notice
from minzone.model.results import Outcome, Result
from minzone.model.verdicts import UNKNOWN, Quantity, Range, worst


def agreed(by_pose: list[list[list[Outcome]]]) -> list[list[Outcome]]:
    """The first pose's, for each check. Where the pose decides the part's verdict, they are undecided."""
    if len(by_pose) == 1:
        return by_pose[0]
    flat = [[one for outcomes in pose for one in outcomes] for pose in by_pose]
    is_decided = len({worst(one.verdict for one in pose) for pose in flat}) == 1
    merged = (_merged(rivals, is_decided) for rivals in zip(*flat, strict=True))
    return [[next(merged) for _ in outcomes] for outcomes in by_pose[0]]


def _merged(rivals: Sequence[Outcome], is_decided: bool) -> Outcome:
    first, differs = rivals[0], len({one.verdict for one in rivals}) > 1
    effect = "none" if not differs else "same_verdict" if is_decided else "decides_verdict"
    first = first.noting(Notice("symmetric", details={"poses": len(rivals), "effect": effect}))
    if effect != "decides_verdict":
        return first
    if not isinstance(first, Result):
        return replace(first, depends_on_pose=True)
    results = [one if isinstance(one, Result) else None for one in rivals]
    size = first.measurement.size
    size = size and _widened(size, [one.measurement.size if one else None for one in results])
    return replace(
        first,
        depends_on_pose=True,
        main=_widened(first.main, [one.main if one else None for one in results]),
        position=first.position
        and _widened(first.position, [one.position if one else None for one in results]),
        measurement=replace(first.measurement, size=size),
    )


def _widened(quantity: Quantity, rivals: list[Quantity | None]) -> Quantity:
    return replace(
        quantity, value_range=Range.spanning(one.value_range if one else UNKNOWN for one in rivals)
    )
