import random
import re
import time
from pathlib import Path

import pytest

from minzone import ReadError
from minzone.readers.nominals.part21 import Records
from minzone.readers.nominals.part21_values import Ref, Typed, Word
from minzone.readers.nominals.step import read_surfaces
from minzone.readers.nominals.step_assembly import read_assembly

BALL = (Path(__file__).parents[1] / "formats/ball.step").read_text()


def records(data):
    return Records(
        f"ISO-10303-21;\nHEADER;\nA('');\nENDSEC;\nDATA;\n{data}\nENDSEC;END-ISO-10303-21;".encode()
    )


def test_every_kind_of_value():
    record = records("#7 = thing ( 'a', -1.5E1, 2, #\n12, .milli., $, *, ((1.),()), COUNT(3) ) ;")[7]
    assert (record.number, record.kind) == (7, "THING")
    assert record.values == ("a", -15, 2, Ref(12), Word("MILLI"), None, None, ((1,), ()), Typed("COUNT", 3))
    assert (record.real(-1), record.word(4), record.text(5)) == (3, "MILLI", "")


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("it''s; #2=B(/* */)", "it's; #2=B(/* */)"),
        ("a'',''b", "a','b"),
        ("John's part", "John's part"),
        ("bro\r\nken", "broken"),
        (r"\X2\2300\X0\5 \X\B1 \S\0 \\ µ", "⌀5 ± ° \\ µ"),
    ],
)
def test_strings(written, text):
    parsed = records(f"#1=A(/* it's; */'{written}' /* #3 */);")
    assert parsed[1].text(0) == text
    assert parsed.closure([1]) == [1]


def test_a_complex_record_is_found_by_each_of_its_entities():
    parsed = records("#3=(A() LONG_B(#1,.T.) C(B(1.)));#1=B();#2=A();")
    assert [each.number for each in parsed.of_kind("A")] == [2, 3]
    assert [each.number for each in parsed.of_kind("B")] == [1]
    assert parsed[3].part("LONG_B").ref(0) is parsed[1]
    assert parsed[3].part("LONG_B").flag(1)


def test_only_what_is_asked_for_is_parsed_or_copied():
    parsed = records("#1=A(#2,#2);#2=B();#3=C(1x,#9);")
    assert [each.number for each in Records(parsed.excerpt([1])).of_kind("A", "B", "C")] == [1, 2]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("#1=A(1x0.);", "#1 is damaged"),
        ("#1=A(1. 2.);", "makes no sense"),
        ("#1=A(1.,);", "makes no sense"),
        ("#1=A(1.))(;", "makes no sense"),
        ("#1=A((1.);", "brackets"),
        ("#1=A(1.E999);", "too large"),
        ("#1=A('x');", "should be a number"),
        ("#1=A();", "too few attributes"),
        ("#1=A(1.);#1=A(2.);", "twice"),
        ("1=A(1.);", "not a record"),
        ("#1=A(#2);", "#2, which it does not hold"),
        ("#1=A(#2);#2=A((#1));", "back to itself"),
        ("#1=A(1.);ENDSEC;REFERENCE;#2=<other.stp#a>;", "other files"),
        pytest.param("#1=A(" + "(" * 100_000 + ");", "nested too deeply", id="brackets"),
        pytest.param(
            "".join(f"#{i}=A(#{i + 1});" for i in range(1, 999)) + "#999=A();", "deeply", id="chain"
        ),
        pytest.param("#1=A(" + "'x " * 100_000, "not closed", id="strings"),
        pytest.param("#1=A(" + "/* " * 100_000, "cut short", id="comments"),
    ],
)
def test_damage(data, cause):
    def read():
        parsed = records(data)
        parsed.closure([1])
        parsed[1].real(0)

    start = time.process_time()
    with pytest.raises(ReadError, match=cause):
        read()
    assert time.process_time() - start < 1


def test_the_limit_on_size(monkeypatch):
    monkeypatch.setenv("MINZONE_MAX_BYTES", "50")
    with pytest.raises(ReadError, match="MINZONE_MAX_BYTES"):
        records("#1=A();")


def test_a_mutated_file_is_read_or_refused():
    rng, tokens = random.Random(0), re.findall(r"#\d+|[-\w.]+|.", BALL, re.DOTALL)
    odd = ["", "$", "*", "()", "'", "/*", "0.", "-1.", "1.E308", "#1", "#21", ";", "\0", "(#22,#22)"]
    refused = 0
    for _ in range(1000):
        mutated = tokens.copy()
        for _ in range(rng.randint(1, 2)):
            place = rng.randrange(len(tokens))
            alike = [each for each in tokens if each[0] == tokens[place][0]]
            mutated[place] = rng.choice(rng.choice([odd, alike, alike, tokens]))
        try:
            parsed = Records("".join(mutated).encode())
            read_surfaces(parsed, [body for body, _ in read_assembly(parsed, "mm").instances])
        except ReadError:
            refused += 1
    assert 100 < refused < 900
