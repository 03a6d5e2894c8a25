"""Writing a plan as TOML. It ends in a seal, by which one that has been edited is never replaced."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from minzone.errors import WriteError
from minzone.output.files import check_outputs, write_text
from minzone.output.text.wording import printable

_SEAL = "# As minzone plan wrote it: "


class PlanText:
    """A plan from top to bottom. tomlkit writes each key and value."""

    def __init__(self) -> None:
        self._lines: list[str] = []

    def comment(self, text: str) -> None:
        self._lines.append(f"# {printable(text)}")

    def keys(self, **values: Any) -> None:
        self._lines += map(_assignment, values.items())

    def suggest(self, **values: Any) -> None:
        """Keys that take effect when the # is removed."""
        self._lines += (f"# {_assignment(pair)}" for pair in values.items())

    def table(self, title: str, values: Mapping[str, Any]) -> None:
        self._lines += ["", title]
        self.keys(**values)

    def gap(self) -> None:
        self._lines.append("")

    def write(self, path: Path) -> None:
        write_text(path, _sealed("\n".join([*self._lines, "", ""])))


def write_checks(
    output: str, checks: list[dict[str, Any]], defaults: dict[str, Any], scan: str | None
) -> None:
    """A plan of these checks, whose places are those that the features have in a `scan`."""
    check_outputs([path := Path(output)], [scan])
    require_no_edits(path)
    (plan := PlanText()).keys(format=1)
    if scan:
        plan.comment("For scans in other poses, take the # from the next line.")
        plan.suggest(nominal=relative(Path(scan), path.parent))
    if defaults:
        plan.table("[defaults]", defaults)
    for check in checks:
        plan.table("[[check]]", check)
    plan.write(path)


def _assignment(pair: tuple[str, Any]) -> str:
    return tomlkit.dumps({pair[0]: _item(pair[1])}).strip()


def _item(value: Any) -> Any:
    """On one line, and without the last digits of a computed length."""
    if isinstance(value, Mapping):
        (table := tomlkit.inline_table()).update(value)
        return table
    if isinstance(value, list | tuple):
        return list(map(_item, value))
    return float(f"{value:.9g}") if isinstance(value, float) else value


def require_no_edits(path: Path) -> None:
    text = path.read_text("utf-8", "replace") if path.is_file() else ""
    if text and text != _sealed(text.rpartition(_SEAL)[0]):
        raise WriteError(
            f"{path}: this holds someone's work, and is not replaced; remove it, or choose another name"
        )


def _sealed(text: str) -> str:
    return f"{text}{_SEAL}{hashlib.sha256(text.encode(errors='backslashreplace')).hexdigest()[:8]}\n"


def relative(source: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(source.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return source.resolve().as_posix()
