"""A journal holds data and nothing else, and what is wrong in it is measured again."""

import os
import pickle
import sqlite3
from contextlib import closing

import pytest

import minzone
from minzone.batch import jobs, run
from minzone.batch.storage import packed, unpacked
from minzone.output.inspection import as_record
from tests.marks import long_after


def naming(module, name):
    """A pickle that only looks this name up."""
    words = (b"\x8c" + bytes([len(word)]) + word.encode() for word in (module, name))
    return b"\x80\x04" + b"".join(words) + b"\x93."


def test_results_come_back_whole(planned):
    found = [one for (one,) in planned[1].values()]
    again = unpacked(packed([one._outcome.light() for one in found]))
    assert list(map(as_record, again)) == [one.to_dict() for one in found]


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("os", "getcwd"),
        ("builtins", "getattr"),
        ("numpy", "load"),
        ("minzone.batch.jobs", "Job"),  # a dataclass, but not the model's
        ("minzone.model.results", "of_one_part"),  # a function
        ("minzone.model.results", "PurePath"),  # only imported there
        ("minzone.model.results", "Result.light"),
    ],
)
def test_any_other_name_is_refused(module, name):
    assert pickle.loads(naming(module, name))
    with pytest.raises(pickle.UnpicklingError, match="is no part of a result"):
        unpacked(naming(module, name))


DAMAGE = {
    "cut short": lambda row: row[: len(row) // 2],
    "empty": lambda row: b"",
    "null": lambda row: None,
    "text": lambda row: '[{"verdict": "pass"}]',
    "another name": lambda row: naming("os", "getcwd"),
    "no list": lambda row: pickle.dumps(7),
    "no results": lambda row: pickle.dumps([]),
    "other things": lambda row: pickle.dumps([{"verdict": "pass"}] * 2),
}


@pytest.mark.parametrize("damage", long_after(2, DAMAGE))
def test_a_damaged_row_is_measured_again(plan, parts, monkeypatch, damage):
    loaded, files, measured = minzone.load_plan(plan), [parts / "ring1.xyz", parts / "ring9.xyz"], []
    before = loaded.run(files)
    with closing(sqlite3.connect(os.environ["MINZONE_JOURNAL"], isolation_level=None)) as journal:
        _, (key, row) = journal.execute("SELECT key, results FROM parts ORDER BY rowid")
        journal.execute("UPDATE parts SET results = ? WHERE key = ?", (DAMAGE[damage](row), key))
    monkeypatch.setattr(
        run, "light_outcomes", lambda job: measured.append(job.name[-9:]) or jobs.light_outcomes(job)
    )
    assert loaded.run(files, resume=True) == before
    assert [one["verdict"] for one in before] == ["pass", "pass", "fail", "pass"]
    assert measured == ["ring9.xyz"]
