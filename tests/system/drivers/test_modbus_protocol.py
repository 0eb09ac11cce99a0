"""modbus:// where the specifications leave no choice, and against instruments that misbehave."""

import fcntl
import os
import termios

import pytest
from scripted_buses import CROWDED, RtuPlc, TcpPlc, assert_outcomes, attempts, exception, obey, rtu_frame
from support import read_until

REGISTERS = """
    { name = "a"; address = 10; }, { name = "b"; address = 20; }, { name = "wide"; address = 30; type = "uint32"; },
    { name = "valve"; table = "coil"; address = 2; }"""
# A short timeout must not run out before the port is open. The driver refuses this without sending it.
AWAIT_LINK = 'TRY\nQUERY(":PLC:nothing?", 1min)\nCATCH e\nENDTRY\n'
either_line = pytest.mark.parametrize("line", [TcpPlc, RtuPlc])


def config(lab, plc, settings="", registers=REGISTERS):
    node = f'name = "PLC"; address = "{plc.address}"; {settings} registers = ({registers});'
    return "--config", lab.write("plc.cfg", f"nodes = ({{ {node} }});")


def late_reply(plc, seconds=0.05):
    return f"lateReply = {seconds};" if isinstance(plc, RtuPlc) else ""


@either_line
def test_descriptors_above_1023(lab, line):
    with line() as plc:
        assert lab.output('PRINT QUERY(":PLC:a?", 1min)', *config(lab, plc), wrapper=CROWDED) == ["10"]


@either_line
def test_every_unit_and_the_longest_reads(lab, line):
    commands = ["a?", "COIL? 1, 2000", "DISCRETE? 0, 2001", "HOLDING? 0, 125", "INPUT? 0, 126", "HOLDING? 65535, 2"]
    with line() as plc:
        lines = lab.output(attempts("PLC", commands), *config(lab, plc, "unit = 250;"))
    bits, words = ",".join(str(int(n % 3 == 0)) for n in range(1, 2001)), ",".join(map(str, range(125)))
    assert_outcomes(lines, [10, bits, "from 1 to 2000", words, "from 1 to 125", "beyond the last address"])
    assert plc.requests == [(250, "03000a0001"), (250, "01000107d0"), (250, "030000007d")]


@either_line
def test_an_instrument_that_takes_only_functions_15_and_16(lab, line):
    registers = REGISTERS + ', { name = "told"; address = 1; writeAs = "multiple"; }'
    with line(lambda request: exception(request, 1) if request[0] in (5, 6) else obey(request)) as plc:
        lab.output(":PLC:a 1\n:PLC:a 2\n:PLC:valve 1\n:PLC:told 3", *config(lab, plc, "", registers))
    first = ["06000a0001", "10000a0001020001"]
    rest = ["10000a0001020002", "050002ff00", "0f000200010101", "1000010001020003"]
    assert [request for _, request in plc.requests] == first + rest


@either_line
def test_exceptions_say_whether_a_write_may_have_happened(lab, line):
    busy = [6, 6]

    def handler(request):
        if request[0] == 3:
            return exception(request, 11)
        code = request[4] or (busy and busy.pop())
        return exception(request, code) if code else obey(request)

    script = 'PRINT REQUEST(":PLC:a?", %0, 1min, -1)\n:PLC:a 0\n:PLC:a 5\n:PLC:a 11\n:PLC:a 4\n:PLC:a 99'
    with line(handler) as plc:
        done = lab.run(script, *config(lab, plc, late_reply(plc)))
    assert (done.returncode, done.stdout, busy) == (1, "-1\n", [])
    assert '"a 0"' not in done.stderr and len(plc.requests) == 8
    for code, verdict in [(5, "may not have"), (11, "may not have"), (4, "wasn't"), (99, "wasn't")]:
        assert any(f'"a {code}" {verdict}' in one and f"(exception {code})" in one for one in done.stderr.splitlines())


def test_tcp_takes_only_the_reply_to_its_request(lab):
    replies = [
        lambda request: [plc.frame(1, b"\3\2\0\x63", age=1), plc.frame(1, obey(request))],
        lambda request: [plc.frame(2, obey(request))],
        lambda request: b"\4\2\0\x63",
        lambda request: b"\3\4\0\x63\0\0",
        lambda request: b"\6\0\x14\0\1",
        lambda request: b"\6\0\x0a\0\2",
        lambda request: [b"HTTP/1.1 400 Bad Request\r\n"],
        obey,
    ]
    with TcpPlc(lambda request: replies.pop(0)(request)) as plc:
        lines = lab.output(attempts("PLC", ["a?"] * 4 + ["a 1"] * 2 + ["a?"] * 2), *config(lab, plc))
    assert_outcomes(lines, [10, "the unit 2 has answered", *["doesn't fit the request"] * 4, "isn't Modbus TCP", 10])


def test_rtu_takes_only_the_reply_to_its_request(lab):
    replies = [
        lambda request: [b"\0", rtu_frame(2, b"\3\2\0\x63"), rtu_frame(1, obey(request))],
        lambda request: [rtu_frame(1, obey(request))[:-1] + b"?"],
        lambda request: [rtu_frame(1, request), rtu_frame(1, obey(request))],
        obey,
        lambda request: b"\6\0\x14\0\1",
    ]
    with RtuPlc(lambda request: replies.pop(0)(request)) as plc:
        lines = lab.output(attempts("PLC", ["a?"] * 4) + attempts("PLC", ["a 1"], "200ms"), *config(lab, plc))
    assert_outcomes(lines, [10, "damaged", "echoes", 10, "timeout"])


@pytest.mark.parametrize("fate", ["both are answered", "the second is overheard", "the first is lost"])
@pytest.mark.parametrize("second, outcome", [("b?", 20), ("wide?", 30 << 16 | 31)])
def test_a_reply_that_is_later_than_late_reply(lab, fate, second, outcome):
    def handler(request):
        late, own = rtu_frame(1, b"\3\2\0\x0a"), rtu_frame(1, obey(request))
        if len(plc.requests) == 2:
            return {"both are answered": [late, own], "the first is lost": [own]}.get(fate, [late])
        return [own] if len(plc.requests) != 1 else None

    if (fate, second) == ("the second is overheard", "wide?"):
        outcome = "timeout"
    script = attempts("PLC", ["a?"], "300ms") + attempts("PLC", [second], "300ms" if outcome == "timeout" else "1min")
    with RtuPlc(handler) as plc:
        lines = lab.output(AWAIT_LINK + script + attempts("PLC", ["a?"]), *config(lab, plc, late_reply(plc, 0.2)))
    assert_outcomes(lines, ["timeout", outcome, 10])


def test_a_late_confirmation_confirms_no_other_value(lab):
    with RtuPlc(lambda request: obey(request) if len(plc.requests) > 1 else None) as plc:
        script = AWAIT_LINK + attempts("PLC", ["wide 1"], "300ms") + attempts("PLC", ["wide 2", "wide 2"])
        assert_outcomes(lab.output(script, *config(lab, plc, late_reply(plc))), ["timeout", "a late one", 1])
    assert len(plc.requests) == 3


def test_rtu_keeps_three_and_a_half_characters_of_silence(lab):
    with RtuPlc() as plc:
        lab.output(attempts("PLC", ["a?", "a 1"] * 5), *config(lab, plc, "baud = 2400;"))
    assert len(plc.silences) == 9 and min(plc.silences) >= 3.5 * 11 / 2400


def test_a_broadcast_gets_no_answer(lab):
    registers = REGISTERS + ', { name = "all"; address = 1; unit = 0; }'
    with RtuPlc() as plc:
        done = lab.run(":PLC:all 7\n" + attempts("PLC", ["all 8", "all?", "a?"]), *config(lab, plc, "", registers))
    assert (done.returncode, done.stderr) == (0, "")
    assert_outcomes(done.stdout.splitlines(), [1, "can only be written", 10])
    assert plc.requests == [(0, "0600010007"), (0, "0600010008"), (1, "03000a0001")]


@pytest.mark.parametrize("lock", ["flock", "exclusive mode"])
def test_a_port_that_another_program_has_is_left_as_it_is(lab, lock):
    with RtuPlc() as plc:
        other = os.open(plc.path, os.O_RDWR | os.O_NOCTTY)
        if lock == "flock":
            fcntl.flock(other, fcntl.LOCK_EX)
        else:
            fcntl.ioctl(other, termios.TIOCEXCL)
        before = termios.tcgetattr(other)
        process = lab.start(":PLC:a 1", *config(lab, plc, "baud = 1200;"))
        read_until(process.stderr, "another program is using it")
        assert (termios.tcgetattr(other), plc.requests) == (before, [])
        fcntl.ioctl(other, termios.TIOCNXCL)
        os.close(other)
        assert process.wait() == 0


def test_no_other_name_writes_over_a_limited_register(lab):
    registers = """
        { name = "Volts"; address = 10; type = "uint32"; }, { name = "half"; address = 11; },
        { name = "wider"; address = 7; type = "uint64"; }, { name = "all"; address = 10; unit = 0; },
        { name = "own"; address = 10; }, { name = "next"; address = 12; }, { name = "before"; address = 9; },
        { name = "elsewhere"; address = 10; unit = 2; }, { name = "bit"; table = "coil"; address = 10; }"""
    limits = 'limits = ({ command = "VOLTS"; max = 100; argument = 1; }, { command = "own"; max = 1; });'
    refused, legal = ["half 1", "wider 1", "all 1"], ["own 1", "next 1", "before 1", "elsewhere 1", "bit 1"]
    with TcpPlc() as plc:
        done = lab.run(attempts("PLC", [*refused, "half?", *legal]), *config(lab, plc, limits, registers))
    assert_outcomes(done.stdout.splitlines(), ["which has a limit"] * 3 + [11] + [1] * 5)
    assert (done.stderr, len(plc.requests)) == ("", 6)


@pytest.mark.parametrize(
    "register, limit, value, sent",
    [
        ("scale = 10;", "max = 106;", 106, "000a"),
        ("scale = 10;", "min = 104;", 104, "000b"),
        ("scale = 10;", "max = 110;", 106, "000b"),
        ('scale = -10; type = "int16";', "max = 106;", 106, "fff6"),
        ("scale = 0.07;", "max = 7;", 7, "0064"),
        ("scale = 0.1; offset = -0.3;", "max = 0;", 0, "0003"),
        ('type = "float32";', "max = 0.1;", 0.1, "3dcccccc"),
        ("scale = 10;", "min = 104; max = 106;", 105, None),
    ],
)
def test_rounding_stays_within_a_limit(lab, register, limit, value, sent):
    limits = f'limits = ({{ command = "v"; {limit} }});'
    with TcpPlc() as plc:
        done = lab.run(f":PLC:v {value}", *config(lab, plc, limits, f'{{ name = "v"; address = 0; {register} }}'))
    assert [request.endswith(sent) for _, request in plc.requests] == ([True] if sent else [])
    assert done.returncode == (0 if sent else 1)


def test_a_limit_on_every_channel_holds_for_rounding_and_overlaps_too(lab):
    registers = '{ name = "flow2"; address = 0; scale = 10; }, { name = "raw"; address = 0; }'
    limits = 'limits = ({ command = "flow"; max = 106; });'
    with TcpPlc() as plc:
        lines = lab.output(attempts("PLC", ["flow2 106", "raw 99"]), *config(lab, plc, limits, registers))
    assert_outcomes(lines, [1, "flow2, which has a limit"])
    assert plc.requests == [(1, "060000000a")]
