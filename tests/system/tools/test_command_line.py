import os
import pty
import re
import signal

import pytest
from support import PATIENCE, ROOT, answering, read_until

PARAMS = 'PARAM top = 1500\nPARAM id = "x"\nPARAM points = [1]\nPRINT $top, $id, $points'


@pytest.mark.parametrize(
    "definitions, printed",
    [
        ([], "1500 x [1]"),
        (["top=-9e2"], "-900 x [1]"),
        (["top=1", "top=250ms"], "0.25 x [1]"),
        (["id=007"], "1500 007 [1]"),
        (["id=2030-01-31 #2 $x"], "1500 2030-01-31 #2 $x [1]"),
        (['id="quoted"', 'points=[1, "a", {b: 2}]'], '1500 quoted [1, "a", {b: 2}]'),
    ],
)
def test_definitions_replace_defaults(lab, definitions, printed):
    assert lab.output(PARAMS, *[f"-D{one}" for one in definitions]) == [printed]


def test_a_definition_can_set_a_variable_that_is_only_read(lab):
    assert lab.output("PRINT $n + 1", "-D", "n=2") == ["3"]


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["-D", "tpo=1"], "did you mean top?"),
        (["-D", "top=1,5"], "decimal comma"),
        (["-D", "top=5V"], "top needs a number"),
        (["-D", "points=3"], "points needs a list"),
        (["-D", "top"], "expected name=value"),
        (["--node", "HV"], "expected NAME=ADDRESS"),
        (["--node", "HV=tcp://host"], "has no port"),
        (["--node", "HV=tcp://host:70000"], "from 1 to 65535"),
        (["--node", "HV=host:5025"], "what kind of link"),
        (["--node", "HV=gopher://host:1"], "no driver"),
        (["--node", "HV=sim:absent.yaml"], "can't read absent.yaml"),
        (["--config", "."], "Is a directory"),
        (["--virtual-tim"], "did you mean --virtual-time?"),
        (["--traffic", "no/such/folder"], "can't write no/such/folder"),
        (["tset.seq"], "did you mean test.seq?"),
    ],
)
def test_bad_arguments_are_refused_before_anything_runs(lab, arguments, message):
    done = lab.run(PARAMS, *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_help_and_a_misspelt_command(lab):
    assert "disasm" in lab.tactus("--help").stdout
    assert lab.tactus().returncode == 2
    assert "did you mean check?" in lab.tactus("chekc", "a.seq").stderr


def test_a_message_has_its_place_its_line_a_caret_and_a_mend(lab):
    assert lab.run('SET volts = 1\n\tPRINT "µ", $volt').stderr == (
        "test.seq:2:13: error: nothing sets the variable volt\n"
        '    2 |  PRINT "µ", $volt\n'
        "      |             ^~~~~\n"
        "      help: did you mean $volts?\n"
    )


def test_an_error_at_run_time_has_a_call_trace(lab):
    lab.write("lib/parts.seq", "FUNCTION inner(v)\n  RETURN $v + 1\nENDFUNCTION")
    done = lab.run('INCLUDE "lib/parts.seq"\nFUNCTION outer()\n  inner("off")\nENDFUNCTION\nouter()')
    assert done.returncode == 1
    assert re.findall(r"^\S+: .*", done.stderr, re.M) == [
        'lib/parts.seq:2:10: error: can\'t add text and a number: $v is the text "off"',
        "test.seq:3:3: note: in inner(), called from here",
        "test.seq:5:1: note: in outer(), called from here",
    ]


def test_check_runs_nothing_and_checks_nodes_only_if_some_are_given(lab):
    script = lab.write("a.seq", "PRINT 1\nPAUSE\n:HV:ON")
    done = lab.tactus("check", script)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert "did you mean HV1?" in lab.tactus("check", script, "--node", "HV1=tcp://127.0.0.1:1").stderr


def test_disasm_shows_source_lines_and_names(lab):
    listing = lab.tactus(
        "disasm", lab.write("a.seq", "FUNCTION f(x)\n  RETURN $x * 2\nENDFUNCTION\nSET y = f(1)")
    ).stdout
    assert re.search(r"; a.seq:2 +RETURN \$x \* 2\n +0 +Multiply +r1, r0:x, 2\n", listing)
    assert re.search(r"Call +\$y, r0, f\n", listing)


def test_several_files_make_one_sequence(lab):
    assert lab.tactus("run", lab.write("a.seq", "SET x = 1"), lab.write("b.seq", "PRINT $x")).stdout == "1\n"


@pytest.mark.parametrize("interrupt", [False, True])
def test_pause_at_a_terminal(lab, interrupt):
    keyboard, terminal = pty.openpty()
    process = lab.start('TRY\nPAUSE\nPRINT "on"\nFINALLY\nPRINT "off"\nENDTRY', "--virtual-time", stdin=terminal)
    read_until(process.stderr, "Press Enter")
    process.send_signal(signal.SIGINT) if interrupt else os.write(keyboard, b"\n")
    assert process.wait(PATIENCE) == (130 if interrupt else 0)
    assert process.stdout.read() == ("off\n" if interrupt else "on\noff\n")


def test_the_traffic_log_is_appended_to_and_keeps_its_format(lab, instrument):
    sample = (ROOT / "tests" / "formats" / "traffic-1.log").read_text()
    lab.write("log", sample)
    hv = instrument(answering({"A?": b'"x"\x00\xff\nstray\n'}))
    lab.output('QUERY(":HV:A?", 30)\n:HV:OUTPUT OFF', hv.node, "--traffic", "log")
    old, new = (lab.folder / "log").read_text().split("# tactus traffic 1\n")[1:]

    def without_times(text):
        return re.sub(r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z \d+\.\d{6} |:\d+", "", text, flags=re.M)

    assert without_times(new) == without_times(old)


def test_repeated_messages_are_counted_and_not_lost(lab):
    done = lab.run('EVERY 1s\nFAIL "pass ${event.value}"\nDONE\nSLEEP 1000s', "--virtual-time")
    shown = re.findall(r"error: pass \d+(?: \(the last of (\d+) like it\))?", done.stderr)
    assert len(shown) < 30
    assert sum(int(count or 1) for count in shown) == 1000
