"""An inspection plan: named checks, read from TOML and checked before any work."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from minzone.api import inspect_subject
from minzone.batch.inputs import make_jobs
from minzone.batch.jobs import Check, Reader
from minzone.batch.run import Batch
from minzone.errors import OptionError, ReadError, naming
from minzone.inspection import Inspection
from minzone.options import OPTIONS, applicable, options_from, values
from minzone.reading.text import decode
from minzone.report.outputs import check_annotation
from minzone.support.criteria import SHAPES

FORMAT = 1
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]|\ufffd")
_OPTION_KEYS = [name for name, option in OPTIONS.items() if option.has_flag]


@dataclass(frozen=True)
class Plan:
    """Made by `load_plan`."""

    _checks: tuple[Check, ...]

    @property
    def names(self) -> list[str]:
        """Of the checks, in order."""
        return [check.name or "" for check in self._checks]

    def inspect(self, source: Any) -> dict[str, list[Inspection]]:
        """Each check's inspections of one part, by name. A check that cannot be measured raises."""
        is_file = isinstance(source, str | os.PathLike)
        checks = make_jobs([source if is_file else "-"], self._checks)[0].checks
        reader, found = Reader(source), {}
        for name, check in zip(self.names, checks, strict=True):
            with naming(f"check {name!r}"):
                found[name] = inspect_subject(
                    reader.subject(check.options), check.characteristic, check.options, name
                )
        return found

    def run(
        self,
        files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
        *,
        jobs: int = 1,
        executor: Executor | None = None,
        resume: bool = False,
    ) -> list[dict[str, Any]]:
        """The results for files, folders and patterns, as `--json` prints them and in the input's order.

        A part that cannot be measured gives a result whose verdict is "error". The work runs in `jobs`
        processes, or on any `concurrent.futures` executor.
        """
        processes = values.named("jobs", values.count, jobs)
        if executor is not None and processes > 1:
            raise OptionError("pass jobs or an executor, not both")
        given = [files] if isinstance(files, str | os.PathLike) else files
        with closing(Batch(make_jobs(given, self._checks))) as batch:
            batch.run(processes, executor, resume)
            return list(batch)


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan. Any fault in it is an `OptionError` that names the check and the key."""
    return Plan(read_checks(path, {}))


def read_checks(path: str | os.PathLike[str], defaults: Mapping[str, Any]) -> tuple[Check, ...]:
    """`defaults` are options for the checks that the plan gives no value of its own."""
    with naming(os.fspath(path)):
        document = _known_keys(_parsed(Path(path)), ["format", "defaults", "check"])
        if type(version := document.get("format")) is not int or version != FORMAT:
            found = "does not say its format" if version is None else f"has format {version!r}"
            raise OptionError(
                f"the plan {found}; this release reads plans that start with: format = {FORMAT}"
            )
        with naming("[defaults]"):
            defaults = {**defaults, **_known_keys(document.get("defaults", {}), _OPTION_KEYS)}
        tables = document.get("check")
        if not isinstance(tables, list) or not tables:
            raise OptionError("the plan has no checks; each starts with a line [[check]]")
        checks = tuple(_check(table, number, defaults) for number, table in enumerate(tables, start=1))
        names = [check.name for check in checks]
        for name in names:
            if names.count(name) > 1:
                raise OptionError(f"two checks are named {name!r}")
        return checks


def _parsed(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(_text(path.read_bytes()))
    except OSError as error:
        raise OptionError(error.strerror or str(error)) from None
    except ReadError:
        raise OptionError("this is not a plan: a plan is TOML text, and comes before the files") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise OptionError(f"this is not valid TOML: {error}") from None


def _text(content: bytes) -> str:
    """A code page is not marked. Western text has few odd letters in a row; any other is garbled."""
    text = decode(content)
    is_in_a_code_page = b"\0" not in content and content.decode("utf-8-sig", "replace").count("\ufffd")
    if is_in_a_code_page and (garbled := _GARBLED.search(text)):
        line = text.count("\n", 0, garbled.start()) + 1
        raise OptionError(f"line {line} is in a code page that cannot be told; save the plan as UTF-8")
    return text


def _check(table: Any, number: int, defaults: Mapping[str, Any]) -> Check:
    name = table.get("name") if isinstance(table, dict) else None
    with naming(f"check {name!r}" if name else f"check {number}"):
        given = _known_keys(table, ["name", "characteristic", *_OPTION_KEYS])
        if not isinstance(given.pop("name", None), str) or not name.strip():  # type: ignore[union-attr]
            raise OptionError('it needs a name, such as: name = "main bore"')
        characteristic = given.pop("characteristic", None)
        if not isinstance(characteristic, str) or characteristic not in SHAPES:
            known = values.listing((f'"{one}"' for one in SHAPES), "or")
            raise OptionError(f"characteristic must be {known}, not {characteristic!r}")
        options = options_from(characteristic, applicable(characteristic, defaults) | given)
        if options.annotate:
            check_annotation(options.annotate, options.magnify)
        return Check(name, characteristic, options)


def _known_keys(table: Any, valid: list[str]) -> dict[str, Any]:
    """The table, with keys spelt as flags are or as keywords are, but not both."""
    if not isinstance(table, dict):
        raise OptionError(f"expected a table of keys and values, not {table!r}")
    known = {}
    for key, value in table.items():
        if (name := key.replace("-", "_")) not in valid:
            raise OptionError(f"unknown key {key!r}; did you mean {values.nearest(name, valid)!r}?")
        if name in known:
            raise OptionError(f"{name} is given twice")
        known[name] = value
    return known
