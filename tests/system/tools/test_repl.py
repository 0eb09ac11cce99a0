"""The prompt, on a real pseudo-terminal and on pipes; and what `run` shows on a terminal."""

import signal

import pytest
from support import ROOT, answering
from terminal import PROMPT

TREES = ROOT / "tests" / "scripts" / "machines" / "trees.sml"
SCRIPT = """
FUNCTION double(a)
  LOCAL b = 2 * $a
  RETURN $b
ENDFUNCTION
SET total = 0
FOR i IN [1, 2]
  SET total = $total + double($i)
DONE
PRINT "total", $total
"""


def piped(lab, text, *arguments):
    return lab.tactus("repl", *arguments, input=text, stdin=None)


def test_statements_expressions_blocks_and_errors(terminal):
    repl = terminal("repl")
    assert repl.type('SET step = "µ"') == ""
    assert repl.type('step + "A"') == "µA\n"
    assert repl.type("FUNCTION f(a)", "...> ").strip() == ""
    repl.type("RETURN [$a,", "...> ")
    repl.type("2]", "...> ")
    repl.type("ENDFUNCTION")
    assert repl.type("f(1)") == "[1, 2]\n"
    assert "did you mean SQRT?" in repl.type("SQRTT(4)")
    assert "SQRT(x)" in repl.type("help sqrt") and "REPLACELINE" in repl.type("help")
    repl.child.sendeof()
    assert repl.end() == 0


def test_history_lasts_beyond_the_process(terminal):
    first = terminal("repl")
    first.type("6 * 7")
    assert first.type("\x1b[A + 1") == "43\n"
    first.child.send("quit\r")
    assert first.end() == 0
    assert terminal("repl").type("\x1b[A\x1b[A") == "42\n"


def test_completion(terminal, instrument):
    hv = instrument(answering({"V?": b"1.5\n"}))
    repl = terminal("repl", TREES, hv.node)
    repl.type("SET voltage = 16")
    assert repl.type("SQ\t$vol\t)") == "4\n"
    assert repl.type(":H\tV?") == "1.5\n"
    repl.type("send hall/x1_a T\t")
    assert repl.type('STATE("hal\t/X1_A")') == "ERROR\n"
    # Only what its state allows now.
    repl.child.send('SEND("HALL/X1_A", "\t')
    repl.see("RESET")
    repl.type('")')
    repl.child.send("why HALL/X\t")
    repl.see("HALL/X1_A  HALL/X1_B  HALL/X3_A  HALL/X3_B")
    repl.see(PROMPT)
    assert "the command RESET from the operator" in repl.type("1_A")


def test_the_tree_is_coloured(terminal):
    repl = terminal("repl", TREES)
    repl.type("send HALL/A/CH08 trip")
    assert "  CH08  \x1b[1;31mERROR\x1b[0m\n  CH09  \x1b[32mON\x1b[0m\n" in repl.type("tree HALL/A")


@pytest.mark.parametrize("stuck", ["SLEEP 1h", "WHILE 1\rDONE"])
def test_ctrl_c_stops_the_statement_and_cleans_up(terminal, instrument, stuck):
    hv = instrument()
    repl = terminal("repl", hv.node)
    for line in ["TRY", ":HV:ON", *stuck.split("\r"), "FINALLY", ":HV:OFF"]:
        repl.type(line, "...> ")
    repl.child.send("ENDTRY\r")
    hv.wait_for("ON")
    repl.child.sendintr()
    assert "the statement was stopped" in repl.see(PROMPT)
    hv.wait_for("OFF")
    repl.child.send("half a line")
    repl.see("half a line")
    repl.child.sendintr()
    repl.see(PROMPT)
    assert repl.type("1 + 1") == "2\n"


def test_the_debugger(lab, terminal):
    repl = terminal("repl", lab.write("a.seq", SCRIPT))
    assert repl.type("step") == "a.seq:6  FOR i IN [1, 2]\n"
    assert repl.type("next") == "a.seq:7  SET total = $total + double($i)\n"
    assert repl.type("step") == "a.seq:2  LOCAL b = 2 * $a\n"
    repl.type("next")
    assert repl.type("backtrace") == "#0 double(a = 1, b = 2) at a.seq:3\n#1 main() at a.seq:7\n"
    repl.type("SET b = $b + 10")
    assert repl.type("watch total") == "watching total\n"
    assert "total changed from 0 to 12" in repl.type("continue")
    repl.type("clear")
    assert repl.type("break double") == "breakpoint at a.seq:2  LOCAL b = 2 * $a\n"
    assert "a breakpoint" in repl.type("continue")
    assert repl.type("a") == "2\n"
    assert ">* a.seq:2 " in repl.type("list")
    assert repl.type("continue") == "total 16\nat the end of the sequence\n"
    # A call from the prompt stops there too.
    assert "a breakpoint" in repl.type("double(50)")
    assert repl.type("continue").startswith("100\n")


def test_output_comes_while_a_line_is_being_typed(terminal, serve):
    server = serve()
    repl = terminal("repl", "--connect", f"127.0.0.1:{server.port}")
    repl.child.send("1 + ")
    repl.see("1 + ")
    server.connect().send('ADDLINE PRINT "news"', "RESUME")
    repl.see("news")
    repl.see(PROMPT + "1 + ")
    assert repl.type("2") == "3\n"
    repl.type("SET kept = 1")
    repl.child.sendeof()
    assert repl.end() == 0
    assert server.connect().variables()["kept"] == 1


def test_a_prompt_that_is_killed_leaves_nothing_running(lab, terminal, serve, instrument):
    hv = instrument()
    script = "FUNCTION f()\nTRY\n:HV:ON\nSLEEP 1h\nFINALLY\n:HV:OFF\nENDTRY\nENDFUNCTION"
    server = serve(lab.write("a.seq", script), hv.node)
    repl = terminal("repl", "--connect", f"127.0.0.1:{server.port}")
    repl.child.send("f()\r")
    hv.wait_for("ON")
    repl.child.kill(signal.SIGKILL)
    hv.wait_for("OFF")
    other = terminal("repl", "--connect", f"127.0.0.1:{server.port}")
    server.stop()
    other.see("the connection to the server is lost")
    assert other.end() == 1


@pytest.mark.parametrize("leave, status", [("quit", 0), ("hang up", 129)])
def test_leaving_cleans_up_a_running_sequence(lab, terminal, instrument, leave, status):
    hv = instrument()
    repl = terminal("repl", lab.write("a.seq", "TRY\n:HV:ON\nSLEEP 1h\nFINALLY\n:HV:OFF\nENDTRY"), hv.node)
    repl.type("resume")
    hv.wait_for("ON")
    repl.child.send("quit\r") if leave == "quit" else repl.child.kill(signal.SIGHUP)
    assert repl.end() == status
    hv.wait_for("OFF")
    assert ' "resume"\n' in (lab.folder / "state" / "tactus" / "operator.log").read_text()


def test_piped_input(lab):
    done = piped(
        lab,
        "# c\r\nFOR i IN [1, 2]\n  PRINT double($i)\nDONE\nSLEEP 1h\n2 ^ 10\nresume",
        lab.write("a.seq", SCRIPT),
        "--virtual-time",
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "2\n4\n1024\ntotal 6\n", "")
    done = piped(lab, "$nothing\n1\nIF 1 THEN")
    assert (done.returncode, done.stdout) == (1, "1\n")
    assert "nothing sets the variable nothing" in done.stderr and "never closed" in done.stderr


def test_definitions_at_the_prompt_can_be_replaced_and_hooks_stay(lab):
    lines = ["FUNCTION f()", "RETURN 1", "ENDFUNCTION", "EVERY 1s", "PRINT f()", "DONE", "SLEEP 1s"]
    lines += ["FUNCTION f()", "RETURN 2", "ENDFUNCTION", "SLEEP 1s", "disarm", "SLEEP 5s"]
    assert piped(lab, "\n".join(lines), "--virtual-time").stdout == "1\n2\n"


def test_attaching_needs_the_token(lab, serve, monkeypatch):
    server = serve("--config", lab.write("site.cfg", 'token = "t";'))
    address = f"127.0.0.1:{server.port}"
    assert "TACTUS_TOKEN" in piped(lab, "1", "--connect", address).stderr
    assert piped(lab, "1", "--connect", address, "--config", "site.cfg").stdout == "1\n"
    monkeypatch.setenv("TACTUS_TOKEN", "t")
    assert piped(lab, "1", "--connect", address).stdout == "1\n"
    server.stop()
    assert piped(lab, "1", "--connect", address).returncode == 2


@pytest.mark.parametrize("header", ["FOR v IN RANGE(4)", "FOR (v = 0; $v <= 3; v = $v + 1)"])
def test_run_shows_progress_on_a_terminal(lab, terminal, instrument, header):
    hv = instrument()
    run = terminal("run", lab.write("a.seq", header + '\nQUERY(":HV:NEXT?", 1h)\nDONE'), hv.node, prompts=False)
    run.see("a.seq:1  1/4  0%")
    hv.wait_for("NEXT?")
    hv.connections[0].sendall(b"1\n")
    run.child.expect(r"a\.seq:1  2/4  25%  \d+:\d\d left")
    run.child.sendintr()
    assert run.end() == 130
