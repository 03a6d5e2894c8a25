"""Which results a report draws. Each costs time and room, and most must be measured again for it."""

from minzone.output.text.run import PartRow, Run

_MOST = 12


def detailed(run: Run) -> set[int]:
    """The positions of those with charts: all of a few; of many, those that did not pass, or the worst."""
    cells = sorted(
        (cell for part in run.parts for cell in part.cells.values() if cell.lines),
        key=lambda cell: cell.urgency,
    )
    if len(cells) > (_MOST if len(run.parts) == 1 else _MOST / 2):
        cells = [cell for cell in cells if cell.needs_a_look] or cells[:1]
    return {cell.position for cell in cells[:_MOST]}


def pictured(run: Run) -> set[int]:
    """The positions of all the results of the parts that get a picture."""
    details = detailed(run)

    def has_details(part: PartRow) -> bool:
        return any(cell.position in details for cell in part.cells.values())

    lacking = (part for part in run.parts if any(cell.is_absent for cell in part.cells.values()))
    parts = list(dict.fromkeys([*filter(has_details, run.parts), *lacking]))[:_MOST]
    return {cell.position for part in parts for cell in part.cells.values()}
