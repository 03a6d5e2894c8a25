"""From files, folders and patterns to jobs, each with output files of its own."""

import glob
import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from minzone.batch.jobs import Job
from minzone.errors import OptionError
from minzone.evaluation.checks import Check
from minzone.model import plugins
from minzone.output.files import check_outputs
from minzone.output.saving import check_annotation
from minzone.readers.dispatch import READERS, STANDARD_INPUT

_TABLES = ("asc", "csv", "dat", "pts", "tsv", "txt", "xyz")
_OUTPUTS = ("annotate", "report")


def make_jobs(arguments: Iterable[str | os.PathLike[str]], checks: Sequence[Check]) -> list[Job]:
    """A job for each file, in the order given. Outputs that cannot be written are refused here."""
    given = [os.fspath(argument) for argument in arguments]
    if not given:
        raise OptionError("no files were given")
    found = [entry for argument in given for entry in _expanded(argument)]
    names = [name for name, _ in found]
    labels: Sequence[str | None] = _labels(names) if len(names) > 1 or names != given else [None]
    jobs = [
        Job(
            name,
            name if name == STANDARD_INPUT else str(Path(name).absolute()),
            _with_outputs(checks, label),
            problem,
        )
        for (name, problem), label in zip(found, labels, strict=True)
    ]
    for check in checks:
        if check.options.annotate:
            check_annotation(check.options.annotate, check.options.magnify)
    check_outputs((path for job in jobs for path in job.outputs), names)
    return jobs


def _expanded(argument: str) -> Iterator[tuple[str, str | None]]:
    """Each file's name, or the argument itself with why it gave none."""
    if Path(argument).is_dir():
        paths = glob.glob(os.path.join(glob.escape(argument), "*"))  # noqa: PTH118, PTH207 (keeps the user's spelling)
        names = [name for name in paths if _is_known_kind(Path(name))]
        problem = "this folder holds no file of a kind that minzone reads"
    elif re.search(r"[*?[]", argument) and not os.path.lexists(argument):
        names, problem = glob.glob(argument, recursive=True), "no file matches this pattern"  # noqa: PTH207
    else:
        yield argument, None
        return
    names = sorted((name for name in names if not Path(name).is_dir()), key=_naturally)
    yield from ((name, None) for name in names)
    if not names:
        yield argument, problem


def _is_known_kind(path: Path) -> bool:
    return Path(path.name.lower().removesuffix(".gz")).suffix[1:] in (*plugins.installed(READERS), *_TABLES)


def passed_over(arguments: Iterable[str]) -> list[Path]:
    """The files in the given folders that get no job, because their suffix is of no known format."""
    paths = (path for folder in map(Path, arguments) if folder.is_dir() for path in sorted(folder.iterdir()))
    return [
        path
        for path in paths
        if path.is_file() and not path.name.startswith(".") and not _is_known_kind(path)
    ]


def _naturally(name: str) -> tuple[list[str | int], str]:
    """Sorts part2 before part10."""
    return [int(piece) if odd % 2 else piece for odd, piece in enumerate(re.split(r"([0-9]+)", name))], name


def _labels(names: list[str]) -> list[str]:
    """A word for each input that no other has: its stem, and if that is shared, a mark of its path."""
    stems = [_safe(Path(name).stem) for name in names]
    shared, seen = Counter(stem.casefold() for stem in stems), Counter[str]()
    labels = []
    for name, stem in zip(names, stems, strict=True):
        seen[name] += 1
        mark = hashlib.sha256(os.fsencode(f"{name}\0{seen[name]}")).hexdigest()[:8]
        labels.append(stem if shared[stem.casefold()] == 1 else f"{stem}-{mark}")
    return labels


def _with_outputs(checks: Sequence[Check], label: str | None) -> tuple[Check, ...]:
    """out.ply becomes out-PART.ply in a batch, and out-PART-CHECK.ply if several checks name it."""
    renamed = []
    for check in checks:
        paths, whole = dict[str, Any](), None
        for option in _OUTPUTS:
            if given := getattr(check.options, option):
                is_shared = sum(getattr(other.options, option) == given for other in checks) > 1
                words = [Path(given).stem, label, _safe(check.name or "") if is_shared else None]
                paths[option] = str(Path(given).absolute().with_stem("-".join(filter(None, words))))
                if is_shared and option == "annotate" and check.setup and check.setup.path:
                    whole = str(Path(given).absolute().with_stem("-".join(filter(None, words[:2]))))
        renamed.append(
            replace(check, options=replace(check.options, **paths), part_annotation=whole) if paths else check
        )
    return tuple(renamed)


def _safe(word: str) -> str:
    return re.sub(r"[^\w.-]+", "_", word)
