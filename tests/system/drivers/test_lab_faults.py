"""Faults that labs meet, each against a real socket."""

import ctypes
import glob
import os
import signal
import socket
import struct
import subprocess
import threading

import pytest
from support import PATIENCE, answering, read_until


def configured(lab, hv, settings):
    return "--config", lab.write("site.cfg", f'nodes = ({{ name = "HV"; address = "{hv.address}"; {settings} }});')


@pytest.mark.parametrize("late_reply_comes", ["before B is asked", "just before B's answer", "never"])
def test_a_late_reply_does_not_reach_the_next_question(lab, instrument, late_reply_comes):
    asked_on = []

    def handle(line, connection):
        if line == "A?":
            asked_on.append(connection)
        elif (line, late_reply_comes) in [("MARK", "before B is asked"), ("B?", "just before B's answer")]:
            try:
                asked_on[0].sendall(b"111\n")
            except OSError:
                pass
        return {"B?": b"222\n", "C?": b"333\n"}.get(line)

    hv = instrument(handle)
    done = lab.run(
        """
        PRINT REQUEST(":HV:A?", %0, 50ms, -1)
        :HV:MARK
        PRINT QUERY(":HV:B?", 30), QUERY(":HV:C?", 30)
        """,
        hv.node,
    )
    assert (done.returncode, done.stdout) == (0, "-1\n222 333\n")
    assert 'HV didn\'t answer "A?"' in done.stderr
    assert hv.lines == ["A?", "MARK", "B?", "C?"]


def test_an_unanswered_question_does_not_starve_those_of_other_tasks(lab, instrument):
    hv = instrument(lambda line, connection: None if line == "SILENT?" else line[1:-1].encode() + b"\n")
    assert (
        lab.output(
            """
        FUNCTION ask(first)
          LOCAL n = 0
          FOR n IN RANGE($first, $first + 100)
            ASSERT QUERY(":HV:N$n?", 2s) == $n
          DONE
        ENDFUNCTION
        PARALLEL
        BRANCH
          PRINT REQUEST(":HV:SILENT?", %0, 2.5s, -1)
        BRANCH
          ask(0)
        BRANCH
          ask(1000)
        ENDPARALLEL
        """,
            hv.node,
        )
        == ["-1"]
    )
    assert len(hv.lines) == 201


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\n\n", b"\r\n\r\n"])
@pytest.mark.parametrize("piece", [1, 100])
def test_line_ends_and_chunking_change_nothing(lab, instrument, ending, piece):
    def handle(line, connection):
        reply = line[1:-1].encode() + b".5" + ending
        for start in range(0, len(reply), piece):
            connection.sendall(reply[start : start + piece])

    assert lab.output('FOR n IN RANGE(50)\nPRINT QUERY(":HV:N$n?", 30)\nDONE', instrument(handle).node) == [
        f"{n}.5" for n in range(50)
    ]


def test_a_stray_terminator_just_before_the_answer_is_skipped(lab, instrument):
    assert lab.output('PRINT QUERY(":HV:A?", 30)', instrument(answering({"A?": b"\r\n5\n"})).node) == ["5"]


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b""])
def test_a_binary_block_in_three_pieces(lab, instrument, ending):
    def handle(line, connection):
        if line == "CURVE?":
            for piece in [b"#", b"16\x0a\x00", b"\x0d\x0a\xff\x0a" + ending]:
                connection.sendall(piece)
        return {"NEXT?": b"7\n", "FLOATS?": b":CURV #18" + struct.pack("<2f", 1.5, -2) + ending, "NONE?": b"#10\n"}.get(
            line
        )

    assert (
        lab.output(
            """
        PRINT QUERY_BLOCK(":HV:CURVE?"), QUERY(":HV:NEXT?", 30)
        PRINT QUERY_BLOCK(":HV:FLOATS?", "float32le"), QUERY_BLOCK(":HV:NONE?", 30)
        """,
            instrument(handle).node,
        )
        == ["[10, 0, 13, 10, 255, 10] 7", "[1.5, -2] []"]
    )


def test_the_rest_of_a_block_asked_for_as_text_reaches_no_question(lab, instrument):
    def handle(line, connection):
        if line == "NEXT?" and connection is hv.connections[0]:
            return b"rest\n7\n"
        return {"CURVE?": b"#17ab\n", "NEXT?": b"7\n"}[line]

    hv = instrument(handle)
    assert lab.output('QUERY(":HV:CURVE?", 30)\nPRINT QUERY(":HV:NEXT?", 30)', hv.node) == ["7"]


def test_overflow_markers_and_nan_never_ends_a_wait(lab, instrument):
    hv = instrument(answering({"ALL?": b"+9.9E+37,-9.9E37,9.91E37\n", "V?": b"9.91E37\n"}))
    assert (
        lab.output(
            """
        PRINT FIELDS(QUERY(":HV:ALL?", 30)), REQUEST(":HV:ALL?", %2, 30), QUERY(":HV:V?", 30)
        TRY
          WAIT UNTIL QUERY(":HV:V?", 30) != 0 OR NOT QUERY(":HV:V?", 30) > 5 TIMEOUT 1s
        CATCH err
          PRINT SLICE($err.message, 0, 7)
        ENDTRY
        """,
            hv.node,
            "--virtual-time",
        )
        == ["[inf, -inf, nan] -inf nan", "timeout"]
    )


def test_units_and_a_garbled_number(lab, instrument):
    hv = instrument(answering({"A?": b"0.5A\n", "B?": b"500mA\n", "C?": b"-0.-1\n"}))
    done = lab.run('FOR q IN ["A", "B", "C"]\nPRINT NUMBER(QUERY(":HV:$q?", 30))\nDONE', hv.node)
    assert (done.returncode, done.stdout) == (1, "0.5\n0.5\n")
    assert 'the text "-0.-1"' in done.stderr


def test_a_locale_with_a_decimal_comma_changes_no_byte(lab, instrument):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", lab.folder / "de_DE.UTF-8"], check=True)
    german = {**os.environ, "LOCPATH": str(lab.folder), "LC_ALL": "de_DE.UTF-8"}
    assert subprocess.check_output(["locale", "decimal_point"], env=german) == b",\n"
    hv = instrument(answering({"V?": b"1234.5\n"}))
    config = configured(lab, hv, 'limits = ({ command = "VOLT"; max = 2469.5; });')
    assert (
        lab.output(
            """
        SET v = QUERY(":HV:V?", 30) * 2 + 0.25
        :HV:VOLT $v
        PRINT $v, FORMAT("{:.1f}", $v)
        """,
            *config,
            env=german,
        )
        == ["2469.25 2469.2"]
    )
    assert hv.lines == ["V?", "VOLT 2469.25"]


def test_set_points_and_sweeps_arrive_exactly(lab, instrument):
    hv = instrument()
    lab.output(
        """
        FOR v IN CONCAT([1e-7, 1 / 3, 2 ^ 70], SWEEP(0, 1.7, 0.1), SWEEP(1.7, 0, 0.1))
          :HV:VOLT $v
        DONE
        """,
        hv.node,
    )
    up = [n / 10 for n in range(18)]
    assert [float(line.split()[1]) for line in hv.lines] == [1e-7, 1 / 3, 2.0**70, *up, *reversed(up)]


def test_a_restart_in_the_middle_of_a_reply(lab, instrument):
    def handle(line, connection):
        if line == "LONG?":
            connection.sendall(b"12")
            hv.power_off()
        return b"345\n" if line == "SHORT?" else None

    hv = instrument(handle)
    process = lab.start(
        """
        :HV:BEFORE
        FOR question IN ["LONG?", "SHORT?"]
          TRY
            PRINT QUERY(":HV:$question", 0.3)
          CATCH err
            PRINT $err.message
          ENDTRY
        DONE
        :HV:FIRST
        :HV:SECOND
        PRINT "queued"
        PRINT QUERY(":HV:SHORT?", 60)
        """,
        hv.node,
    )
    while_down = read_until(process.stdout, "queued")
    assert "lost in the middle of the reply" in while_down and "no connection to" in while_down
    hv.listen()
    assert process.stdout.read() == "345\n"
    assert process.wait(PATIENCE) == 0
    assert hv.lines == ["BEFORE", "LONG?", "FIRST", "SECOND", "SHORT?"]


def test_commands_that_were_never_sent_are_named(lab, instrument):
    done = lab.run(":HV:VOLT 0\n:HV:OUTPUT OFF", instrument(listening=False).node)
    assert done.returncode == 1
    assert "unsent: :HV:VOLT 0" in done.stderr and "unsent: :HV:OUTPUT OFF" in done.stderr


def test_two_writes_and_a_query_use_no_nagle_delay(lab, instrument):
    """How long this takes is a benchmark; the cause of the 40 ms stalls is this socket option."""
    hv = instrument(answering({"V?": b"1\n"}))
    process = lab.start(
        """
        FOR n IN RANGE(200)
          :HV:VOLT $n
          :HV:CURR $n
          QUERY(":HV:V?", 30)
        DONE
        :HV:END
        SLEEP 1h
        """,
        hv.node,
    )
    hv.wait_for("END")
    assert len(hv.lines) == 601 and len(hv.connections) == 1
    ours = copy_of_socket(process.pid, hv.connections[0].getpeername())
    assert ours.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def copy_of_socket(pid, local_address):
    pidfd_getfd = 438
    for name in os.listdir(f"/proc/{pid}/fd"):
        if os.readlink(f"/proc/{pid}/fd/{name}").startswith("socket:"):
            descriptor = ctypes.CDLL(None).syscall(pidfd_getfd, os.pidfd_open(pid), int(name), 0)
            if descriptor < 0:
                pytest.skip("this system doesn't let a parent look at its child's sockets")
            if (copy := socket.socket(fileno=descriptor)).getsockname() == local_address:
                return copy
    raise AssertionError("no such socket")


def test_a_node_can_ask_for_a_gap(lab, instrument):
    hv = instrument()
    lab.output(":HV:A\n:HV:B\n:HV:C", *configured(lab, hv, 'gap = "30ms";'), "--traffic", "log")
    times = [float(line.split()[1]) for line in (lab.folder / "log").read_text().splitlines() if " > " in line]
    assert hv.lines == ["A", "B", "C"]
    assert all(later - earlier > 0.0299 for earlier, later in zip(times, times[1:]))


def test_a_question_without_a_mark_and_commands_with_one(lab, instrument):
    hv = instrument(answering({"READ": b"1\n", "MEAS?": b"2\n", "V?": b"3\n"}))
    assert (
        lab.output(
            """
        PRINT QUERY(":HV:READ", 30)
        :HV:DISP:TEXT "ready?"
        :HV:MEAS?
        PRINT QUERY(":HV:V?", 30)
        :HV:UNANSWERED?
        PRINT QUERY(":HV:V?", 30)
        """,
            hv.node,
        )
        == ["1", "3", "3"]
    )
    assert hv.lines == ["READ", 'DISP:TEXT "ready?"', "MEAS?", "V?", "UNANSWERED?", "V?"]


@pytest.mark.parametrize("settings", ["acknowledges = true;", 'syncQuestion = "*IDN?"; syncAnswer = "ACME";'])
def test_an_instrument_that_greets_and_answers_every_command(lab, instrument, settings):
    def handle(line, connection):
        return {"*IDN?": b"ACME,1\n", "V?": b"5\n"}.get(line, b"OK\n")

    hv = instrument(handle, greeting=b"Welcome\n" if "sync" in settings else b"")
    script = 'FOR n IN RANGE(20)\n:HV:VOLT $n\n:HV:ON\nPRINT QUERY(":HV:V?", 30)\nDONE'
    assert lab.output(script, *configured(lab, hv, settings)) == ["5"] * 20


def test_terminators_are_per_node(lab, instrument):
    hv = instrument(answering({"V?": b"1\n2;"}), terminator=b"\r")
    config = configured(lab, hv, r'terminator = "\r"; replyTerminator = ";";')
    assert lab.output('PRINT SPLIT(QUERY(":HV:V?", 30))', *config) == ['["1", "2"]']


def test_a_reply_at_and_over_the_size_limit(lab, instrument):
    hv = instrument(
        answering(
            {
                "FITS?": b"x" * 1000 + b"\r\n",
                "OVER?": b"x" * 1001 + b"\n",
                "ENDLESS?": b"x" * 5_000_000,
                "BLOCK?": b"#9999999999",
                "V?": b"1\n",
            }
        )
    )
    printed = lab.output(
        """
        PRINT LEN(QUERY(":HV:FITS?", 30))
        FOR question IN ["OVER?", "ENDLESS?", "BLOCK?"]
          TRY
            QUERY_BLOCK(":HV:$question", 30)
          CATCH err
            PRINT CONTAINS($err.message, "longer than the limit of 1000 bytes"), QUERY(":HV:V?", 30)
          ENDTRY
        DONE
        """,
        *configured(lab, hv, "replyLimit = 1000;"),
    )
    assert printed == ["1000", "1 1", "1 1", "1 1"]


def test_a_slow_reader_gets_every_command_in_order(lab, instrument):
    may_read = threading.Event()
    hv = instrument(lambda line, connection: None if may_read.wait(PATIENCE) else b"")
    process = lab.start(
        """
        SET pad = JOIN(LIST(100, "x"), "")
        EVERY 500ms
          PRINT "alive"
        DONE
        FOR n IN RANGE(150000)
          :HV:SET $n $pad
        DONE
        """,
        hv.node,
    )
    read_until(process.stdout, "alive")
    may_read.set()
    assert process.wait(PATIENCE) == 0
    hv.wait_for("SET 149999 " + "x" * 100)
    assert [int(line.split()[1]) for line in hv.lines] == list(range(150000))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize(
    "activity",
    [
        "SLEEP 1h",
        "WHILE 1\nDONE",
        'QUERY(":HV:SILENT?", 1h)',
        "WAIT UNTIL 0",
        "PARALLEL\nBRANCH\nSLEEP 1h\nBRANCH\nWHILE 1\nDONE\nENDPARALLEL",
    ],
)
def test_a_signal_delivers_the_clean_up_once(lab, instrument, number, activity):
    hv = instrument()
    process = lab.start(
        f"TRY\n:HV:OUTPUT ON\n{activity}\nCATCH\n:HV:CAUGHT\nFINALLY\n:HV:OUTPUT OFF\nENDTRY\n:HV:AFTER", hv.node
    )
    hv.wait_for("SILENT?" if "QUERY" in activity else "OUTPUT ON")
    process.send_signal(number)
    assert process.wait(PATIENCE) == 128 + number
    hv.wait_for("OUTPUT OFF")
    assert [line for line in hv.lines if line != "SILENT?"] == ["OUTPUT ON", "OUTPUT OFF"]


def test_a_second_signal_says_what_was_left_undone(lab, instrument):
    process = lab.start(
        """
        TRY
          PRINT "running"
          SLEEP 1h
        FINALLY
          :HV:OUTPUT OFF
          PRINT "cleaning"
          SLEEP 1h
        ENDTRY
        """,
        instrument(listening=False).node,
    )
    for stage in ["running", "cleaning"]:
        read_until(process.stdout, stage)
        process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 130
    messages = process.stderr.read()
    assert "test.seq:7:3: note: the clean-up stopped here" in messages and "unsent: :HV:OUTPUT OFF" in messages


def test_the_clean_up_runs_while_nobody_reads_the_output(lab, instrument):
    hv = instrument()
    process = lab.start(
        """
        EVERY 200ms
          :HV:ALIVE
        DONE
        TRY
          WHILE 1
            PRINT LIST(1000)
          DONE
        FINALLY
          PRINT "off"
          :HV:OUTPUT OFF
        ENDTRY
        """,
        hv.node,
    )
    hv.wait_for("ALIVE")
    process.send_signal(signal.SIGINT)
    hv.wait_for("OUTPUT OFF")
    assert process.stdout.read().endswith("]\noff\n")


def test_a_full_disk_under_the_output_stops_the_script_cleanly(lab, instrument):
    hv = instrument()
    with open("/dev/full", "w") as full:
        process = lab.start("TRY\nPRINT 1\nSLEEP 1h\nFINALLY\n:HV:OUTPUT OFF\nENDTRY", hv.node, stdout=full)
    assert process.wait(PATIENCE) == 1
    assert "No space left on device" in process.stderr.read()
    hv.wait_for("OUTPUT OFF")


@pytest.mark.unsanitized(reason="libfaketime and AddressSanitizer both replace the clock functions")
@pytest.mark.parametrize("jump", [3600, -3600])
def test_a_jump_of_the_wall_clock_leaves_a_sleep_alone(lab, instrument, jump):
    def handle(line, connection):
        (lab.folder / "next").write_text(f"{jump:+}")
        (lab.folder / "next").rename(offset)
        return b"1\n"

    offset = lab.folder / lab.write("offset", "+0")
    faked = {
        **os.environ,
        "LD_PRELOAD": glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")[0],
        "FAKETIME_TIMESTAMP_FILE": str(offset),
        "FAKETIME_NO_CACHE": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }
    assert (
        lab.output(
            """
        SET began = NOW()
        PARALLEL
        BRANCH
          SLEEP 300ms
          PRINT ELAPSED() >= 0.3 AND ELAPSED() < 600
        BRANCH
          QUERY(":HV:JUMP?", 30)
        ENDPARALLEL
        PRINT ROUND((NOW() - $began) / 1h)
        """,
            instrument(handle).node,
            env=faked,
        )
        == ["1", str(jump // 3600)]
    )


def test_a_periodic_reading_does_not_drift(lab, instrument):
    assert (
        lab.output(
            """
        SET passes = 0
        EVERY 100ms
          QUERY(":HV:V?", 30)
          SLEEP 30ms
          SET passes = $passes + 1
        DONE
        WAIT UNTIL $passes == 50
        PRINT ELAPSED()
        """,
            instrument(answering({"V?": b"1\n"})).node,
            "--virtual-time",
        )
        == ["5.03"]
    )


def test_a_file_with_an_error_opens_no_connection(lab, instrument):
    hv = instrument()
    assert lab.run(":HV:OUTPUT ON\nPRINT $never_set", hv.node).returncode == 2
    assert not hv.connections


@pytest.mark.parametrize(
    "address", ["TCPIP::127.0.0.1::{}::SOCKET", "tcpip0::localhost::{}::socket", "tcp://localhost:{}/"]
)
def test_other_spellings_of_an_address(lab, instrument, address):
    hv = instrument(answering({"V?": b"1\n"}))
    assert lab.output('PRINT QUERY(":HV:V?", 30)', "--node", "HV=" + address.format(hv.port)) == ["1"]
