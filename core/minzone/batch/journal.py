"""Finished parts, kept as they come, so that a run that was stopped can be resumed."""

import hashlib
import json
import os
import sqlite3
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from minzone.batch.identity import identity
from minzone.batch.jobs import Job
from minzone.batch.storage import packed, unpacked
from minzone.errors import WriteError
from minzone.model.results import Outcome
from minzone.output.records import plain
from minzone.readers.scan import file_hash

_TRIES = 600
_KEPT_SECONDS = 30 * 24 * 3600


class Journal:
    """SQLite, since a row must survive a kill whole or not at all, and runs may share the file.

    A run must not fail for want of its journal: after the first `problem` nothing more is kept.
    """

    def __init__(self) -> None:
        self.problem: str | None = None
        self._database: sqlite3.Connection | None = None

    @cached_property
    def path(self) -> Path:
        import platformdirs  # a run of one part keeps no journal

        return Path(
            os.environ.get("MINZONE_JOURNAL") or platformdirs.user_cache_path("minzone") / "journal.db"
        )

    def recall(self, job: Job) -> list[Outcome] | None:
        """The job's results, if its file, its checks and its outputs are as they were."""
        rows = self._execute("SELECT sha256, results FROM parts WHERE key = ?", _key(job))
        if self.problem:
            raise WriteError(f"cannot resume: {self.problem}")
        if rows and rows[0][0] == file_hash(job.path) and all(Path(path).exists() for path in job.outputs):
            with suppress(Exception):  # a damaged row, or one of another NumPy, is measured again
                return unpacked(rows[0][1])
        return None

    def keep(self, job: Job, results: list[Outcome]) -> None:
        """A part with an error is tried again, and so is one that the hash does not cover."""
        hashes = {result.source.sha256 for result in results}
        if len(hashes) == 1 and None not in hashes and not job.path.lower().endswith(".gltf"):
            row = _key(job), results[0].source.sha256, packed(results), time.time()
            self._execute("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?)", *row)

    def close(self) -> None:
        if self._database:
            self._database.close()

    def _execute(self, statement: str, *values: object) -> list[tuple[str, bytes]]:
        if not self.problem:
            try:
                self._database = self._database or self._open()
                return self._database.execute(statement, values).fetchall()
            except (OSError, sqlite3.Error) as error:
                self.problem = (
                    f"the journal {self.path} cannot be used ({error}); MINZONE_JOURNAL names another"
                )
        return []

    def _open(self) -> sqlite3.Connection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        database = sqlite3.connect(self.path, timeout=30, isolation_level=None)
        for tries_left in reversed(range(_TRIES)):
            try:
                database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
                break
            except sqlite3.OperationalError as error:  # SQLite does not wait for this lock by itself
                if "locked" not in str(error) or not tries_left:
                    raise
                time.sleep(0.05)
        database.execute("CREATE TABLE IF NOT EXISTS parts (key TEXT PRIMARY KEY, sha256, results, time)")
        database.execute("DELETE FROM parts WHERE time < ?", (time.time() - _KEPT_SECONDS,))
        return database


def _key(job: Job) -> str:
    setups = [check.setup.key() for check in job.checks[:1] if check.setup]  # the checks share theirs
    checks = plain([[check.key() for check in job.checks], setups])
    return hashlib.sha256(json.dumps([identity(), job.name, job.path, checks]).encode()).hexdigest()
