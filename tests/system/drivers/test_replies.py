"""A reply reaches only its own question. tests/unit/link_test.cpp has the many timings."""

import pytest
import serial
from support import PATIENCE, answering

NEXT = 'PRINT QUERY(":HV:A?", 30), QUERY(":HV:B?", 30)'
ANSWERS = {"A?": b"10\n", "B?": b"20\n"}


@pytest.mark.parametrize(
    "question, reply",
    [
        ("CURV?;*OPC?", b"#12ab;1\n"),
        ("*OPC?;CURV?", b"1;#12ab\n"),
        ("CURV?", b"#12ab,#12cd\n"),
        ("CURV?", b"#12ab,#12\n\n\n"),
    ],
)
def test_a_block_among_other_answers(lab, instrument, question, reply):
    hv = instrument(answering({question: reply, **ANSWERS}))
    done = lab.run(f'PRINT QUERY_BLOCK(":HV:{question}")\n{NEXT}', hv.node)
    assert (done.returncode, done.stdout) == (0, "[97, 98]\n10 20\n")
    assert ("several blocks" in done.stderr) if b"," in reply else done.stderr == ""


def test_an_instrument_that_echoes(lab, instrument):
    hv = instrument(lambda line, connection: line.encode() + b"\r\n" + ANSWERS.get(line, b""))
    done = lab.run(f":HV:VOLT 5\n{NEXT}\n:HV:VOLT 6\n{NEXT}", hv.node)
    assert (done.returncode, done.stdout) == (0, "10 20\n10 20\n")
    assert done.stderr.count("echoes what it is sent") == 1
    done = lab.run('PRINT QUERY(":HV:UNKNOWN?", 1)', hv.node)
    assert (done.returncode, done.stdout) == (1, "") and "only its echo" in done.stderr


def test_a_very_late_reply_on_a_serial_line(lab, cable):
    with serial.Serial(str(cable.far), timeout=PATIENCE) as meter:
        process = lab.start(f'PRINT REQUEST(":HV:*OPC?", %0, 50ms, -1)\n{NEXT}', f"--node=HV=serial://{cable.near}")
        assert [meter.readline(), meter.readline()] == [b"*OPC?\n", b"A?\n"]
        meter.write(b"1\n10\n")
        assert meter.readline() == b"B?\n"
        meter.write(b"20\n")
        output, messages = process.communicate()
    assert output == "-1\n10 20\n" and 'discarded "1"' in messages


def test_a_mark_in_a_string_is_no_question(lab, instrument):
    hv = instrument(answering(ANSWERS))
    assert lab.output(f":HV:DISP:TEXT 'Ready?'\n{NEXT}", hv.node) == ["10 20"]
    assert len(hv.connections) == 1
    done = lab.tactus("repl", hv.node, stdin=None, input=":HV:DISP:TEXT 'a; b?'\n")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_path_that_ends_in_a_backslash(lab, instrument):
    hv = instrument(answering({"DIR?": b'"C:\\data\\",1024\n'}))
    script = 'PRINT REQUEST(":HV:DIR?", %1, 30), REQUEST(":HV:DIR?", %2, 30), LEN(FIELDS(QUERY(":HV:DIR?", 30)))'
    assert lab.output(script, hv.node) == ["C:\\data\\ 1024 2"]
