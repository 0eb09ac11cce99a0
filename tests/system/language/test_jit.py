"""Choosing the engine, and controlling a script while it is in compiled code."""

import shutil
import signal
import subprocess

import pytest
from support import TACTUS, read_until, without_jit_report

COMPILED = ["--jit=on", "--jit-report"]

BUSY = """
FUNCTION bump(v)
  RETURN $v + 1
ENDFUNCTION
SET n = 0
SET twice = 0
SET factor = 2
WHILE 1
  SET n = bump($n)
  SET twice = $factor * $n
DONE
"""


@pytest.fixture
def without_module(lab):
    """Runs a copy of the program that has no modules beside it."""
    (lab.folder / "bin").mkdir()
    copy = shutil.copy(TACTUS, lab.folder / "bin")
    script = lab.write("a.seq", "FOR (n = 0; $n < 3e6; n = $n + 1)\nDONE\nPRINT $n")
    return lambda *options: subprocess.run([copy, "run", script, *options], cwd=lab.folder, capture_output=True)


def test_without_the_module_auto_interprets_and_on_refuses(without_module):
    done = without_module()
    assert (done.returncode, done.stdout, done.stderr) == (0, b"3000000\n", b"")
    done = without_module("--jit=on")
    assert (done.returncode, done.stdout) == (2, b"")
    assert b"jit.so isn't installed" in done.stderr and b"--jit=auto" in done.stderr


def test_a_short_script_does_not_load_the_module(lab):
    script = 'PRINT CONTAINS(READ_TEXT("/proc/self/maps"), "jit.so")'
    assert lab.output(script) == ["0"]
    assert lab.output(script, "--jit=on") == ["1"]


def test_the_report_names_what_fell_back(lab):
    script = 'FOR x IN [1, 2, 3, "a"]\n  SET y = $x + $x\nDONE\n'
    report = lab.run(script, *COMPILED).stderr
    assert "at line 2: a value was of a new kind" in report


@pytest.fixture
def busy(lab, serve):
    """A client of a server that is in a compiled loop."""
    server = serve(lab.write("a.seq", BUSY), *COMPILED)
    wire = server.connect()
    wire.send("SET n = 0", "RESUME")
    wire.until("EVALUATE? $n > 1e6", "1")
    yield wire
    server.stop()
    assert without_jit_report(server.log)[1] > 0


def test_pausing_shows_exact_variables_and_setting_one_takes_effect(busy):
    seen = busy.run_to_pause("PAUSE")
    assert seen["twice"] in (2 * seen["n"], 2 * seen["n"] - 2)
    busy.send("SET factor = -0.5", "RESUME")
    busy.until(f"EVALUATE? $twice < -{seen['n']} - 1e6", "1")


def test_an_edit_of_an_inlined_function_takes_effect(busy):
    busy.send("REPLACELINE 1 RETURN -7")
    busy.until("EVALUATE? $twice", "-14")


def test_a_breakpoint_stops_inside_an_inlined_function(busy):
    seen = busy.run_to_pause("BREAK 2")
    assert "bump(v = %d)" % seen["n"] in busy.ask("BACKTRACE?")
    assert busy.run_to_pause()["n"] == seen["n"] + 1


def test_a_signal_runs_the_clean_up(lab):
    script = """
        SET n = 0
        EVERY 1ms
          IF $n > 1e7 THEN
            PRINT "hot"
          ENDIF
        DONE
        TRY
          WHILE 1
            SET n = $n + 1
          DONE
        FINALLY
          PRINT "off", $n > 1e7
        ENDTRY
        """
    process = lab.start(script, *COMPILED)
    read_until(process.stdout, "hot")
    process.send_signal(signal.SIGINT)
    assert "off 1" in process.stdout.read()
    assert process.wait() == 130 and without_jit_report(process.stderr.read())[1] > 0


def test_a_journal_resumes_a_compiled_loop(lab, instrument):
    script = """
        SET n = 0
        SET sum = 0
        SET go = 1
        PARALLEL
        BRANCH
          WHILE $go
            SET n = $n + 1
            SET sum = $sum + 3
          DONE
        BRANCH
          WAIT UNTIL $n > 1e6
          SET seen = $n
          QUERY(":HV:GO?", 1h)
          WAIT UNTIL $n > $seen + 1e6
          SET go = 0
        ENDPARALLEL
        PRINT $sum / $n
        """
    silent = instrument()
    process = lab.start(script, silent.node, "--journal", "j", "--jit=on")
    silent.wait_for("GO?")
    process.kill()
    process.wait()
    done = lab.run(script, instrument(lambda *_: b"1\n").node, "--journal", "j", "--resume", *COMPILED)
    assert done.stdout == "3\n" and without_jit_report(done.stderr)[1] > 0


def test_auto_compiles_a_hot_loop_in_the_background(lab):
    for passes in [10**7, 10**8, 10**9, 10**10]:
        done = lab.run(f"FOR (n = 0; $n < {passes}; n = $n + 1)\nDONE\nPRINT $n", "--jit-report")
        assert done.stdout == f"{passes}\n"
        if without_jit_report(done.stderr)[1] > 0:
            return
    pytest.fail(done.stderr)
