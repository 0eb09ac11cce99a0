"""The limits of replies, of the server and of the simulator, at their edges."""

import socket
import struct

import pytest
from live import Connection
from support import MEBIBYTE, PATIENCE, ROOT, answering, free_port, huge

pytestmark = pytest.mark.usefixtures("capped")


def test_the_longest_reply(lab, instrument):
    hv = instrument(answering({"A?": b"x" * 64 * MEBIBYTE + b"\n", "B?": b"x" * 64 * MEBIBYTE + b"x\n"}))
    done = lab.run('PRINT LEN(QUERY(":HV:A?", 2min))\nQUERY(":HV:B?", 2min)', hv.node)
    assert done.stdout == f"{64 * MEBIBYTE}\n" and f"limit of {64 * MEBIBYTE} bytes" in done.stderr


@pytest.mark.parametrize("limit, size", [(100_000, 1), pytest.param(256, MEBIBYTE, marks=huge)])
def test_the_commands_that_wait_for_a_node(lab, instrument, limit, size):
    script = """
        SET command = JOIN(LIST($size + 1, ""), "X")
        SET sent = 0
        TRY
          WHILE 1
            :HV:$command
            SET sent = $sent + 1
          DONE
        FINALLY
          PRINT $sent
        ENDTRY
        """
    assert lab.run(script, instrument(listening=False).node, "-D", f"size={size}").stdout == f"{limit}\n"


def test_the_longest_line_to_the_server(serve):
    wire = serve().connect()
    wire.send("SET a = 1", "SET b = 1".rjust(2 * MEBIBYTE), "SET c = 1".rjust(2 * MEBIBYTE + 1))
    assert list(wire.variables()) == ["LINE_EXECUTED_NEXT", "a", "b"]
    assert [error[:4] for error in wire.errors()] == ["-363"]


def test_connections_to_the_server(serve):
    server = serve()
    wires = [server.connect() for _ in range(256)]
    assert {wire.ask("*OPC?") for wire in wires} == {"1"}
    assert server.connect().is_closed()
    assert "the limit is 256 connections" in wires[0].errors()[0]


@huge
def test_the_longest_live_sequence(lab, serve):
    wire = serve(lab.write("a.seq", "# a line\n" * 999_999)).connect()
    wire.send("ADDLINE SET a = 1")
    assert wire.errors() == []
    wire.send("ADDLINE SET b = 1")
    assert "limit of 1000000 lines" in wire.errors()[0]


@huge
def test_statements_that_run_at_once(serve):
    wire = serve().connect()
    wire.send(*["EXECUTE SLEEP 1h"] * 10_000)
    assert wire.errors() == []
    wire.send("EXECUTE SLEEP 1h")
    assert "limit of 10000 statements" in wire.errors()[0]


@pytest.mark.parametrize("question", ["TREE?", "POINTS?", "ALARMS?"])
@pytest.mark.parametrize("count", [2000, 2001])
def test_the_lines_of_a_listing(lab, serve, question, count):
    lab.write("m.sml", f"class: C\nstate: S\nnode: TOP is_of_class C {{\nnode: N[2..{count}] is_of_class C\n}}")
    lab.write("a.seq", f'ALARM("*", {{errorAbove: 0}})\nFOR i IN RANGE({count})\nPUT("p$i", 1)\nDONE')
    wire = serve("m.sml", "a.seq").connect()
    wire.run_to_pause()
    lines = wire.ask(question).split("|")
    assert len(lines) == count and ("and 1 more" in lines[-1]) == (count > 2000)


@huge
def test_a_prompt_that_has_stopped_reading(serve):
    server = serve()
    prompt, wire = server.connect(), server.connect()
    wire.send('SET long = JOIN(LIST(1048577, ""), "x")')
    wire.until("SHOWVARIABLES?", "long=")
    assert prompt.ask("ATTACH").startswith(("ready", "message"))
    # Only a FINALLY block prints without waiting for its reader.
    for count, is_dropped in [(63, False), (100, True)]:
        prompt.send(rf'input "TRY\nFINALLY\nFOR i IN RANGE({count})\nPRINT $long\nDONE\nENDTRY\nSET printed = 1"')
        if is_dropped:
            wire.until("SYST:ERR?", "it has stopped reading")
        else:
            wire.until("SHOWVARIABLES?", "printed=")
            assert (
                sum(line.startswith("out") and line.count("x") for line in iter(prompt.read, 'ready ""'))
                == count * MEBIBYTE
            )


@huge
def test_rows_that_wait_for_a_reader_of_the_data_port(lab, serve):
    port, fields = free_port(), 1023
    kept = 256 * MEBIBYTE // (8 * (fields + 1))
    lab.write("site.cfg", f'dataPort = {port}; streams = ({{name = "out"; dataPort = true;}});')
    lab.write(
        "a.seq",
        f'SET row = {{}}\nFOR i IN RANGE({fields})\nSET row["f$i"] = 0\nDONE\nRECORD("out", $row)\n'
        f'FOR n IN RANGE(1, {kept})\nRECORD("out", {{f0: $n}})\nDONE',
    )
    wire = serve("a.seq", "--config", "site.cfg").connect()
    wire.run_to_pause()
    assert wire.errors() == []
    wire.send('RECORD("out", {f0: -1})')
    wire.until("SYST:ERR?", "further rows are only in the files")
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as reader:
        rows = reader.makefile("rb").read(256 * MEBIBYTE)
    assert struct.unpack_from("<d", rows, len(rows) - 8 * fields) == (kept - 1,)


def test_the_longest_message_to_the_simulator(lab):
    wire = Connection(lab.serve_simulation(ROOT / "examples" / "scan" / "supply.yaml"))
    wire.send("X" * 16 * MEBIBYTE)
    wire.until("*IDN?", "simulated HV supply")
    wire.socket.sendall(b"X" * (16 * MEBIBYTE + 1))
    assert wire.is_closed()
