"""No command goes out after an abort, except the clean-up's."""

import ctypes
import signal
import socket
import struct
import threading

import pytest
from nats_servers import Nats
from support import PATIENCE, answering, kill, read_until
from terminal import PROMPT
from test_endings import SUPPLY, device

SCRIPT = """
TRY
FINALLY
  :HV:EARLIER CLEANUP
ENDTRY
EVERY 1ms
  :HV:FROM HOOK
  SET hooked = 1
DONE
SET hooked = 0
TRY
  :HV:OUTPUT ON
  PARALLEL
  BRANCH
    :HV:FROM BRANCH
  BRANCH
    WAIT UNTIL $hooked
    PRINT "queued"
  ENDPARALLEL
  SLEEP 1h
FINALLY
  :HV:OUTPUT OFF
  SLEEP 5ms
  PRINT "cleaned"
ENDTRY
"""
CLEANUP = ["EARLIER CLEANUP", "OUTPUT OFF"]
JOURNAL = ["--journal", "j"]


def arrived(hv):
    hv.wait_until_closed()
    return hv.lines


@pytest.mark.parametrize(
    "number, options", [(signal.SIGINT, []), (signal.SIGTERM, JOURNAL), (signal.SIGHUP, [])], ids=str
)
def test_a_signal_withdraws_what_waits_for_a_link(lab, instrument, number, options):
    hv = instrument(listening=False)
    process = lab.start(SCRIPT, hv.node, *options)
    read_until(process.stdout, "queued")
    process.send_signal(number)
    read_until(process.stdout, "cleaned")
    messages = read_until(process.stderr, "because a signal has come")
    hv.listen()
    assert process.wait(PATIENCE) == 128 + number
    messages += process.stderr.read()
    assert all(f"unsent: :HV:{line}" in messages for line in ["OUTPUT ON", "FROM BRANCH", "FROM HOOK"])
    assert arrived(hv) == CLEANUP


@pytest.mark.parametrize("command", ["ABORT", "RESTART"])
def test_an_operator_s_abort_withdraws_only_the_sequence_s_commands(lab, serve, instrument, command):
    hv = instrument(listening=False)
    server = serve(lab.write("test.seq", SCRIPT), hv.node)
    wire = server.connect()
    wire.send("RESUME")
    read_until(server.process.stdout, "queued")
    wire.send(":HV:BY HAND", command, "PAUSE")
    wire.until("STATUS?", "PAUSED")
    assert any("OUTPUT ON" in entry or "withdrawn" in entry for entry in wire.errors())
    hv.listen()
    hv.wait_for("OUTPUT OFF")
    assert hv.lines == ["EARLIER CLEANUP", "BY HAND", "OUTPUT OFF"]


@pytest.mark.parametrize("holdup", ["gap", "question"])
def test_an_abort_withdraws_what_is_held_up_on_a_good_link(lab, instrument, holdup):
    hv = instrument()
    gap = 'gap = "1s";' if holdup == "gap" else ""
    config = lab.write("site.cfg", f'nodes = ({{ name = "HV"; address = "{hv.address}"; {gap} }});')
    first = ":HV:FIRST?" if holdup == "gap" else 'QUERY(":HV:FIRST?", 1h)'
    later = ":HV:OUTPUT ON\n" * 200 + 'PRINT "queued"\nQUERY(":HV:OUTPUT ON;*OPC?", 1h)'
    process = lab.start(
        f"TRY\nPARALLEL\nBRANCH\n{first}\nBRANCH\n{later}\nENDPARALLEL\nFINALLY\n:HV:OFF\nENDTRY", "--config", config
    )
    read_until(process.stdout, "queued")
    hv.wait_for("FIRST?")
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 130
    lines = arrived(hv)
    assert lines[-1] == "OFF" and len(lines) < (100 if holdup == "gap" else 3)


def test_an_abort_withdraws_what_is_stuck_behind_a_pulled_cable(lab, serve, instrument):
    attach_filter, detach_filter = 26, 27
    drop_all = ctypes.create_string_buffer(struct.pack("HBBI", 6, 0, 0, 0))

    def pull_cable(line, connection):
        if line == "PULL?":
            connection.setsockopt(socket.SOL_SOCKET, attach_filter, struct.pack("HP", 1, ctypes.addressof(drop_all)))
            return b"1\n"

    hv = instrument(pull_cable)
    script = 'QUERY(":HV:PULL?", 1min)\nTRY\n:HV:ON\nSLEEP 600ms\nPRINT "stuck"\nSLEEP 1h\nFINALLY\n:HV:OFF\nENDTRY'
    server = serve(lab.write("test.seq", script), hv.node)
    wire = server.connect()
    wire.send("RESUME")
    read_until(server.process.stdout, "stuck")
    wire.send("ABORT")
    wire.until("SYST:ERR?", "was withdrawn")
    hv.connections[0].setsockopt(socket.SOL_SOCKET, detach_filter, 0)
    hv.wait_for("OFF")
    assert hv.lines == ["PULL?", "OFF"]


def test_a_half_written_command_is_completed_and_the_rest_withdrawn(lab, instrument):
    may_read = threading.Event()
    hv = instrument(lambda line, connection: None if may_read.wait(PATIENCE) else b"")
    script = """
        SET pad = JOIN(LIST(10000, "x"), "")
        SET given = 0
        SET before = -1
        EVERY 300ms
          IF $given > 0 AND $given == $before THEN
            PRINT "stuck"
          ENDIF
          SET before = $given
        DONE
        TRY
          WHILE 1
            :HV:SET $pad END
            SET given = $given + 1
          DONE
        FINALLY
          :HV:OFF
        ENDTRY
        """
    process = lab.start(script, hv.node)
    read_until(process.stdout, "stuck")
    process.send_signal(signal.SIGINT)
    read_until(process.stderr, "withdrawn, because")
    may_read.set()
    process.communicate()
    *lines, last = arrived(hv)
    assert last == "OFF" and set(lines) == {f"SET {'x' * 10000} END"}


@pytest.mark.parametrize("crash", ["before the abort", "after the abort"])
def test_a_resumed_run_sends_no_withdrawn_command(lab, serve, instrument, crash):
    hv = instrument(listening=False)
    arguments = [lab.write("test.seq", SCRIPT), hv.node, *JOURNAL]
    server = serve(*arguments)
    wire = server.connect()
    wire.send("RESUME")
    read_until(server.process.stdout, "queued")

    def abort():
        wire.send("ABORT")
        wire.until("STATUS?", "at the end")

    if crash == "after the abort":
        abort()
    wire.send(":HV:BY HAND")
    wire.ask("*OPC?")
    server.kill()
    server = serve(*arguments, "--resume")
    wire = server.connect()
    if crash == "before the abort":
        abort()
    hv.listen()
    for line in ["BY HAND", "OUTPUT OFF"]:
        hv.wait_for(line)
    wire.send(":HV:LAST")
    hv.wait_for("LAST")
    wire.ask("*OPC?")
    server.kill()
    serve(*arguments, "--resume", "--doubtful=skip").connect().send(":HV:AGAIN")
    hv.wait_for("AGAIN")
    assert sorted(hv.lines) == sorted([*CLEANUP, "BY HAND", "LAST", "AGAIN"])


def test_an_abort_withdraws_what_waits_for_a_com_handler(lab, serve):
    script = 'TRY\n:HV:OUTPUT ON\nPRINT "queued"\nSLEEP 1h\nFINALLY\n:HV:OUTPUT OFF\nENDTRY'
    server = serve(lab.write("test.seq", "SLEEP 200ms\n" + script))
    wire = server.connect()
    wire.send("RESUME")
    wire.close()
    read_until(server.process.stdout, "queued")
    server.stop()
    assert "was withdrawn" in server.log and server.log.count("unsent: :HV:OUTPUT ON") == 1
    assert "the COM handler didn't get 1 command" in server.log


def test_an_abort_withdraws_what_waits_for_a_driver(lab, instrument):
    plc = instrument(listening=False)
    script = ':PLC:HOLDING 0, 1\nPRINT "queued"\nSLEEP 1h'
    process = lab.start(script, f"--node=PLC=modbus://127.0.0.1:{plc.port}")
    read_until(process.stdout, "queued")
    process.send_signal(signal.SIGINT)
    messages = process.communicate()[1]
    assert "1 command for PLC was withdrawn" in messages and "didn't get" not in messages


@pytest.mark.parametrize("way", [":SUPPLY:%s", 'SEND("SUPPLY", "%s")'])
def test_a_signal_stops_a_device_s_ramp_up_and_lets_its_ramp_down_through(lab, instrument, way):
    hv = instrument()
    ramp = 'IF $name == "ON" THEN\nWHILE 1\n:HV:UP\nSLEEP 20ms\nDONE\nENDIF\n:HV:$name\nSETSTATE("SUPPLY", $name)'
    script = f"TRY\n{way % 'ON'}\n{way % 'ON'}\nSLEEP 1h\nFINALLY\nPRINT 1\n{way % 'OFF'}\n:HV:ABORTED\nENDTRY"
    process = lab.start(device(ramp, init='SETSTATE("SUPPLY", "OFF")') + script, lab.write("m.sml", SUPPLY), hv.node)
    hv.wait_for("UP")
    process.send_signal(signal.SIGINT)
    messages = process.communicate()[1]
    assert [line for line in arrived(hv)[hv.lines.index("ABORTED") :]] == ["ABORTED", "OFF"]
    assert "unsent: :HV:UP" in messages and "no progress" not in messages


@pytest.mark.parametrize("step", [":HV:UP", 'QUERY(":HV:UP;*OPC?", 1h)'])
def test_an_operator_s_abort_stops_an_action_s_ramp_up(lab, serve, instrument, step):
    hv = instrument(answering({"UP;*OPC?": b"1\n"}))
    ramp = f'IF $name == "ON" THEN\nWHILE 1\n{step}\nSLEEP 20ms\nDONE\nENDIF\n:HV:$name\nSETSTATE("SUPPLY", $name)'
    script = 'TRY\nSEND("SUPPLY", "ON")\nSLEEP 1h\nFINALLY\n:HV:ABORTED\nSEND("SUPPLY", "OFF")\nENDTRY'
    script = device(ramp, init='SETSTATE("SUPPLY", "OFF")') + script
    wire = serve(lab.write("test.seq", script), lab.write("m.sml", SUPPLY), hv.node).connect()
    wire.send("RESUME")
    hv.wait_for("UP" if step == ":HV:UP" else "UP;*OPC?")
    wire.send("ABORT")
    hv.wait_for("OFF")
    assert hv.lines[hv.lines.index("ABORTED") :] == ["ABORTED", "OFF"]


def test_an_abort_withdraws_what_an_action_has_queued(lab, serve, instrument):
    hv = instrument(answering({"OUTPUT?": b"OFF\n"}), listening=False)
    command = ':HV:OUTPUT $name\nPRINT "queued"\nSETSTATE("SUPPLY", QUERY(":HV:OUTPUT?", 1h))'
    script = 'TRY\nSEND("SUPPLY", "ON")\nSLEEP 1h\nFINALLY\nSEND("SUPPLY", "OFF")\nENDTRY'
    script = device(command, init='SETSTATE("SUPPLY", "OFF")') + script
    server = serve(lab.write("test.seq", script), lab.write("m.sml", SUPPLY), hv.node)
    wire = server.connect()
    for order in ["RESUME", "ABORT"]:
        wire.send(order)
        read_until(server.process.stdout, "queued")
    hv.listen()
    hv.wait_for("OUTPUT?")
    assert hv.lines == ["OUTPUT OFF", "OUTPUT?"]


def test_after_a_failure_commands_get_five_seconds(lab):
    config = lab.write("site.cfg", 'devices = ({ name = "DEV"; class = "Supply"; });')
    script = 'TRY\nFOR n IN RANGE(9)\n:DEV:UP $n\nDONE\nFAIL "trip"\nFINALLY\n:DEV:OFF\nSLEEP 1min\nENDTRY'
    done = lab.run(device("SLEEP 2\nPRINT $name, ELAPSED()") + script, "--config", config, "--virtual-time")
    assert (done.returncode, done.stdout) == (1, "UP 2\nUP 4\nOFF 7\n")
    assert "6 commands for DEV were withdrawn, because the sequence has failed" in done.stderr


def test_a_server_withdraws_after_a_failure_and_keeps_back_after_an_error(lab, serve, instrument):
    def start(script):
        hv = instrument(listening=False)
        wire = serve(lab.write(f"{hv.port}.seq", script), hv.node).connect()
        wire.send("RESUME")
        return hv, wire

    failed, paused = start('TRY\n:HV:ON\nFAIL "trip"\nFINALLY\n:HV:OFF\nENDTRY'), start(":HV:ON\n:HV:VOLT $v")
    for hv, wire in [failed, paused]:
        wire.until("SYST:ERR?", "was withdrawn")
        hv.listen()
        wire.send(":HV:BY HAND")
        hv.wait_for("BY HAND")
    assert (failed[0].lines, paused[0].lines) == (["OFF", "BY HAND"], ["BY HAND"])
    hv, wire = paused
    wire.send("SET v = 5", "RESUME")
    hv.wait_for("VOLT 5")
    assert hv.lines == ["BY HAND", "ON", "VOLT 5"]


def test_ctrl_c_at_the_prompt(lab, terminal, instrument):
    hv = instrument(listening=False)
    script = 'FUNCTION go(what)\n:HV:$what\nPRINT "que" + "ued"\nSLEEP 1h\nENDFUNCTION\ngo("SEQUENCE")'
    repl = terminal("repl", lab.write("test.seq", script), hv.node)
    repl.type(":HV:BY HAND")
    for line, name in [('go("STATEMENT")', "STATEMENT"), ("continue", "SEQUENCE")]:
        repl.type(line, "queued")
        repl.child.sendintr()
        repl.see(f"unsent: :HV:{name}")
        repl.see(PROMPT)
    hv.listen()
    repl.type(":HV:LAST")
    hv.wait_for("LAST")
    assert hv.lines == ["BY HAND", "LAST"]
    repl.type("resume")
    hv.wait_for("SEQUENCE")


def test_leaving_the_prompt_delivers_what_was_typed_and_what_has_run(lab, instrument):
    hv = instrument()
    config = lab.write("site.cfg", f'nodes = ({{ name = "HV"; address = "{hv.address}"; gap = "50ms"; }});')
    arguments = ["repl", lab.write("test.seq", ":HV:A\n:HV:B\n:HV:C"), "--config", config]
    assert lab.tactus(*arguments, input="continue\n:HV:D\n", stdin=None).returncode == 0
    assert arrived(hv) == ["A", "B", "C", "D"]


@pytest.fixture
def owner(lab, serve, instrument):
    """Another host, with an instrument that is off, and a device."""
    hv, nats = instrument(listening=False), Nats(lab)
    config = (
        f'nats = {{ url = "{nats.url}"; share = ["HV", "DEV"]; }}; devices = ({{ name = "DEV"; class = "Supply"; }});'
    )
    script = lab.write("owner.seq", device('ASSERT $name != "BAD", "fuse"'))
    server = serve(script, hv.node, "--config", lab.write("owner.cfg", config))
    yield hv, ["--nats", nats.url, "--node=HV=nats:", "--node=DEV=nats:"]
    kill(server.process)


def test_commands_for_another_host_are_withdrawn_and_fail_there(lab, owner):
    hv, options = owner
    script = 'TRY\n:HV:ON\nREQUEST(":HV:A?", %0, 10ms)\nPRINT "queued"\nSLEEP 1h\nFINALLY\n:HV:OFF\nENDTRY'
    process = lab.start(script, *options)
    read_until(process.stdout, "queued")
    process.send_signal(signal.SIGINT)
    read_until(process.stderr, "unsent: :HV:ON")
    hv.listen()
    assert process.wait(PATIENCE) == 130
    hv.wait_for("OFF")
    assert hv.lines == ["OFF"]
    assert lab.run(":DEV:GOOD", *options).returncode == 0
    done = lab.run(":DEV:BAD", *options)
    assert done.returncode == 1 and '"BAD" wasn\'t carried out: fuse' in done.stderr
