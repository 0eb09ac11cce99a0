"""The SCPI port, as the n2EDM thesis describes it, on real sockets."""

import re
import socket

import pytest
import pyvisa
from live import Connection
from support import ROOT, answering, free_port

DATE = r"\d{4}/\d\d/\d\d \d\d:\d\d:\d\d\.\d{3}"


def test_sections_4_6_and_4_7_byte_for_byte(serve):
    wire = serve().connect()
    assert wire.ask("SHOWLINES?") == "LINE_EXECUTED_NEXT:0"
    wire.send(" ADDLINE SET y = 289", 'ADDLINE "SET x = 17"')
    assert wire.ask("SHOWVARIABLES?") == "LINE_EXECUTED_NEXT=0"
    wire.send("RESUME")
    assert wire.ask("SHOWVARIABLES?") == "LINE_EXECUTED_NEXT=2|x=17.000000|y=289.000000"
    assert wire.ask(":SEQUENCER: SHOWLINES?") == "LINE_EXECUTED_NEXT:2|0:SET y = 289|1:SET x = 17"
    wire.send("ADDLINE SET z = 1")
    assert "z" not in wire.variables(), "the end of the sequence pauses"
    assert wire.run_to_pause()["z"] == 1


@pytest.mark.parametrize(
    "line, shown",
    [
        ('PRINT "a|b"', 'PRINT "a|b"'),
        (r":X:A\|B", r":X:A\|B"),
        (':X:A "text|more|', ':X:A "text|more|'),
        ('PRINT 1 | 2, "a"', r'"PRINT 1 | 2, \"a\""'),
        (r":X:A \"|\"", r'":X:A \\"|\\""'),
    ],
)
def test_showlines_escapes_and_addline_takes_that_back(serve, line, shown):
    wire = serve().connect()
    wire.send("ADDLINE " + line, "ADDLINE " + shown)
    assert wire.ask("SHOWLINES?") == f"LINE_EXECUTED_NEXT:0|0:{shown}|1:{shown}"


def test_quotes_inside_a_quoted_line_and_texts_in_variables(serve):
    wire = serve().connect()
    wire.send(r'ADDLINE "SET a = \"x|y\""', 'ADDLINE "SET b = ""two\\nlines"""', 'ADDLINE "SET c = "5\\"""', "RESUME")
    assert wire.ask("SHOWVARIABLES?") == r'LINE_EXECUTED_NEXT=3|a="x|y"|b=two\nlines|c="5\""'


LISTING_4_1 = 'SET i = 0\nLABEL "FOR_START"\nIF $i < 5 THEN\nPRINT $i\nSET i = $i + 1\nGOTO "FOR_START"\nELSE\nENDIF'
LISTING_4_2 = "FOR (i = 0; $i < 5; i = $i + 1)\nDO\nPRINT $i\nDONE"


@pytest.mark.parametrize("listing", [LISTING_4_1, LISTING_4_2])
@pytest.mark.parametrize("resumes_each_line", [False, True])
def test_the_listings_of_4_1(serve, listing, resumes_each_line):
    server = serve()
    wire = server.connect()
    for line in listing.splitlines():
        wire.add(line)
        if resumes_each_line:
            wire.run_to_pause()
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": len(listing.splitlines()), "i": 5}
    assert all("has no ENDIF yet" in error for error in wire.errors())
    assert server.stop() == ["0", "1", "2", "3", "4"]


def test_listing_4_3_is_found_and_opens_both_ports(lab, serve):
    command, data = free_port(), free_port()
    lab.write(
        "conf_sequencer.cfg",
        f'name = "a scheduler";\nmoduleName = "SEQ2";\nipAddr = "127.0.0.1";\ncmdPort = {command};\ndataPort = {data};',
    )
    server = serve(port=())
    operator = Connection(command)
    assert operator.ask("*IDN?").startswith("Tactus,SEQ2,0,")
    # The client that opens the data port too is the COM handler, though it came later.
    with socket.create_connection(("127.0.0.1", data)):
        handler = server.connect()
        handler.ask("*OPC?")
        operator.send('SET v = REQUEST(":HV:V?", %0, 1h)')
        assert handler.read() == ':HV:REPLYTO("SEQ2:RESULT 1, %0"):V?'
    assert lab.tactus("serve").returncode == 2


def test_a_loop_runs_and_skips_before_its_done_has_come(serve):
    wire = serve().connect()
    wire.add("SET n = 0\nFOR (i = 0; $i < 3; i = $i + 1)\nSET n = $n + 1\nFOR (j = 0; $j < 0; j = 1)\nSET never = 1")
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 5, "i": 0, "j": 0, "n": 1}
    wire.add("SET never = 2\nDONE\nSET after = $i")
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 8, "after": 0, "i": 0, "j": 0, "n": 1}
    wire.add("DONE")
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 9, "after": 2, "i": 3, "j": 0, "n": 3}


def test_a_request_passes_through_the_com_handler(serve):
    wire = serve().connect()
    wire.add(
        ':HV:OUTPUT ON\nSET v = REQUEST(":HV:OUTPUT:VOLTAGE?", %2, 1h, 0)\nSET late = REQUEST(":HV:X?", %0, 1ms, -1)'
    )
    wire.send("RESUME")
    assert wire.read() == ":HV:OUTPUT ON"
    assert wire.read() == ':HV:REPLYTO("SEQUENCER:RESULT 1, %2"):OUTPUT:VOLTAGE?'
    assert wire.variables() == {"LINE_EXECUTED_NEXT": 2}
    wire.send("RESULT 1, 289")
    assert wire.read() == ':HV:REPLYTO("SEQUENCER:RESULT 2, %0"):X?'
    wire.until("STATUS?", "PAUSED")
    wire.send("RESULT 2, 5")
    assert wire.variables() == {"LINE_EXECUTED_NEXT": 3, "late": -1, "v": 289}
    assert [error.split(",")[0] for error in wire.errors()] == ["-300", "-224"]


def test_pause_sleep_and_requests_block_independently(serve):
    wire = serve().connect()
    wire.add("SET a = 1\nSLEEP 1h\nSET b = 1")
    wire.send('SET p = REQUEST(":N:P?", %0, 1h)', 'SET q = REQUEST(":N:Q?", %0, 1h)', "RESUME")
    assert [wire.read()[-2:] for _ in range(2)] == ["P?", "Q?"]
    wire.send("RESULT 2, two words, and more")
    assert wire.variables() == {"LINE_EXECUTED_NEXT": 0, "q": "two words, and more"}
    wire.send("PAUSE", ":SEQUENCER:RESULT 1, +1.5E+00")
    assert "a" not in wire.variables()
    wire.send("RESUME", "PAUSE", "RESUME")
    assert wire.ask("STATUS?").startswith("RUNNING|sequence:2  SLEEP 1h|sleeping for another 3")
    wire.send('SET r = REQUEST(":N:R?", %0, 1h)', "SET a = 7", "REPLACELINE 1 SET c = $a", "DELETELINE 0", "PAUSE")
    wire.read()
    assert wire.run_to_pause("RESTART") == {
        **{"LINE_EXECUTED_NEXT": 2, "a": 7, "b": 1, "c": 7, "p": 1.5, "q": "two words, and more"}
    }


def test_limits_hold_for_a_node_behind_the_com_handler_and_commands_wait_for_one(lab, serve):
    lab.write("site.cfg", 'nodes = ({ name = "HV"; limits = ({ command = "VOLTage"; max = 10; }); });')
    server = serve("--config", "site.cfg")
    wire = server.connect()
    wire.send(":HV:VOLT 11", ":HV:VOLT 9")
    assert wire.read() == ":HV:VOLT 9"
    assert "outside HV's limit" in wire.errors()[0]


def test_a_bad_line_is_kept_reported_and_skipped(serve):
    wire = serve().connect()
    wire.add("SET a = 1\nSET b = = 2\nFOR (oops\nSET l = [1\nSET c = nofunction()\nDONE DONE\nSET d = 4")
    assert len(wire.errors()) == 5
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 7, "a": 1, "d": 4}
    assert "|1:SET b = = 2|" in wire.ask("SHOWLINES?") and wire.errors() == []


def test_what_a_bad_if_guards_does_not_run(serve):
    wire = serve().connect()
    wire.add("IF $a > THEN\nSET on = 1\nELSE\nSET off = 1\nENDIF\nSET after = 1")
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 6, "after": 1}


def test_an_error_pauses_at_its_line_unless_there_is_a_clean_up(serve):
    wire = serve().connect()
    wire.add("SET a = $missing\nTRY\nFAIL 1\nFINALLY\nSET off = 1\nENDTRY\nSET never = 1")
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 0}
    assert re.fullmatch(
        rf'-286, "Program runtime error;sequence:1: \$missing is not set[^;"]*;{DATE}"', wire.errors()[0]
    )
    wire.send("SET missing = 3")
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 7, "a": 3, "missing": 3, "off": 1}


@pytest.mark.parametrize("blocker", ["SLEEP 1h", "PAUSE", "HOLD WHEN 1", "WAIT UNTIL 0"])
@pytest.mark.parametrize("ending", ["ABORT", "signal"])
def test_finally_runs_once_however_the_sequence_waits(serve, instrument, blocker, ending):
    hv = instrument()
    server = serve(hv.node)
    wire = server.connect()
    wire.add(f"TRY\n:HV:ON\n{blocker}\n:HV:NEVER\nFINALLY\n:HV:OFF\nENDTRY")
    wire.send("RESUME")
    hv.wait_for("ON")
    if ending == "ABORT":
        assert wire.run_to_pause("ABORT") == {"LINE_EXECUTED_NEXT": 7}
    server.stop()
    hv.wait_for("OFF")
    assert hv.lines == ["ON", "OFF"]


@pytest.mark.parametrize("question", ["SYSTem:ERRor?", "SYST:ERR?", ":syst:error:next?", "SYSTEM:ERR:NEXT?"])
def test_the_error_queue(serve, question):
    wire = serve().connect()
    wire.send("RESUMEE", "NOSUCH?", "DELETELINE 0", "INSERTLINE", "PAUSE now")
    first = wire.ask(question)
    assert re.fullmatch(
        rf'-113, "Undefined header;there is no command RESUMEE \(did you mean RESUME\?\);{DATE}"', first
    )
    assert [wire.ask(question)[:4] for _ in range(4)] == ["-113", "-222", "-109", "-108"]
    assert re.fullmatch(rf'0, "No error;{DATE}"', wire.ask(question))


def test_the_error_queue_overflows_in_its_last_entry(serve):
    wire = serve().connect()
    wire.send(*["X"] * 100_005)
    entries = []
    for _ in range(100):
        wire.send(*["SYST:ERR?"] * 1000)
        entries += [wire.read() for _ in range(1000)]
    assert entries[-2].startswith("-113") and re.fullmatch(rf'-350, "Queue overflow;{DATE}"', entries[-1])
    assert wire.errors() == []


def test_pyvisa_drives_a_scan_and_an_operator_is_logged(serve, instrument):
    hv = instrument(answering({"V?": b"1.5\n"}))
    server = serve(hv.node)
    manager = pyvisa.ResourceManager("@py")
    visa = manager.open_resource(f"TCPIP::127.0.0.1::{server.port}::SOCKET", read_termination="\n", timeout=60_000)
    assert visa.query("*IDN?").split(",")[:2] == ["Tactus", "SEQUENCER"]
    for line in ["FOR v IN [1, 2, 3]", ":HV:V ${v * gain}", "IF $v == 2 THEN", "PAUSE", "ENDIF", "DONE"]:
        visa.write("ADDLINE " + line)
    for command in ["SET gain = 1", "RESUME", "SET gain = 10", ":HV:BEEP", "RESUME"]:
        visa.write(command)
    assert visa.query(":HV:V?") == "1.5"
    assert visa.query_ascii_values("EVALUATE? gain / 3") == [10 / 3]
    assert visa.query("SYST:ERR?").startswith('0, "No error;')
    visa.close()
    server.stop()
    assert hv.lines == ["V 1", "V 2", "BEEP", "V 30", "V?"]
    for logged in ["ADDLINE DONE", "SET gain = 10", ":HV:BEEP"]:
        assert re.search(rf'^\d{{4}}-\S+Z [\d.]+ 127\.0\.0\.1:\d+ "{logged}"$', server.log, re.M)


def test_clients_come_and_go_and_a_slow_one_stalls_nobody(serve):
    server = serve()
    wire = server.connect()
    wire.send(*["ADDLINE # " + "x" * 1000] * 200)
    wire.ask("*OPC?")
    slow = server.connect()
    slow.send(*["SHOWLINES?"] * 2000)
    for number in range(50):
        other = server.connect()
        other.socket.sendall(f"SET n = {number}\r\n*OPC?\nSET n = 99".encode())
        assert other.read() == "1"
        other.close()
    assert wire.variables()["n"] == 49
    assert slow.read().count("|") == 200
    slow.close()
    assert "ended in the middle" in wire.errors()[0]


def test_a_client_that_has_finished_writing_still_gets_its_answers(serve):
    wire = serve().connect()
    wire.send("SET a = 1", "EVALUATE? $a + 1")
    wire.socket.shutdown(socket.SHUT_WR)
    assert wire.stream.read() == b"2\n"


@pytest.mark.parametrize(
    "opening",
    [b"POST / HTTP/1.1\r\nHost: x\r\n\r\n", b"POST /" + b"a" * 3_000_000 + b" HTTP/1.1\r\n\r\n", b"\x16\x03\x01\x02\n"],
    ids=["post", "long", "tls"],
)
def test_a_web_page_can_give_no_command(serve, opening):
    server = serve()
    browser = server.connect()
    try:
        browser.socket.sendall(opening + b"SET owned = 1\n")
    except ConnectionError:
        pass
    assert browser.is_closed()
    assert "owned" not in server.connect().variables()


def test_an_overlong_line_is_ignored_whole(serve):
    wire = serve().connect()
    wire.send("SET a = 1", "SET b = " + " " * 5_000_000 + "SET c = 1", "SET d = 1")
    assert list(wire.variables()) == ["LINE_EXECUTED_NEXT", "a", "d"]
    assert [error[:4] for error in wire.errors()] == ["-363"]


def test_another_address_needs_a_token_or_allowed_hosts(lab):
    done = lab.tactus("serve", "--config", lab.write("site.cfg", 'ipAddr = "0.0.0.0";'))
    assert done.returncode == 2 and "set a token or allowedHosts" in done.stderr


def test_a_token_or_an_allowed_host_lets_a_client_in(lab, serve):
    server = serve("--config", lab.write("site.cfg", 'token = "s3cret"; allowedHosts = ["127.0.0.2/31"];'))
    for opening in ["SET a = 1", "AUTH s3cre"]:
        wire = server.connect()
        wire.send(opening, "SET a = 2")
        assert wire.is_closed()
    wire = server.connect()
    wire.send('AUTH "s3cret"')
    assert wire.variables() == {"LINE_EXECUTED_NEXT": 0}
    with socket.create_connection(("127.0.0.1", server.port), source_address=("127.0.0.3", 0)) as allowed:
        allowed.sendall(b"*OPC?\n")
        assert allowed.recv(10) == b"1\n"
    server.stop()
    assert "s3cre" not in server.log


def test_state_machines_are_commanded_and_questioned(serve):
    wire = serve(ROOT / "tests" / "scripts" / "machines" / "trees.sml").connect()
    wire.send("SEND hall/x1_a trip", 'SEND("HALL/X1_B", "TRIP")', "SETMODE HALL/B excluded", "TAKE HALL/A")
    assert wire.ask("STATE? hall") == "BAD"
    assert wire.ask("ACTIONS? HALL/X3_A") == "TRIP|RESET"
    assert "the command TRIP from the operator" in wire.ask("WHY? HALL")
    assert wire.ask("TREE? 1").startswith("HALL  BAD|  A  OK  taken by the operator|  B  OK  excluded|  X1_A  ERROR|")
    wire.send("STATE? HAL")
    assert "did you mean HALL?" in wire.errors()[0]


def test_pausing_a_scan_repeats_and_skips_no_point(serve, instrument):
    hv = instrument(answering({"I?": b"1\n"}))
    server = serve(hv.node)
    wire = server.connect()
    wire.add('FOR v IN RANGE(300)\n:HV:V $v\nQUERY(":HV:I?", 1h)\nDONE\nSET over = 1')
    while "over" not in wire.variables():
        wire.send("RESUME", "PAUSE")
    server.stop()
    assert hv.lines == [line for v in range(300) for line in [f"V {v}", "I?"]]


def test_a_question_behind_a_command_is_answered_on_the_wire(serve, instrument):
    hv = instrument(lambda line, connection: b"1\n")
    assert serve(hv.node).connect().ask(":HV:V 1;V?") == "1"
