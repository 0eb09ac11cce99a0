"""Limits, from the configuration to the wire. tests/unit/guard_test.cpp has the many spellings."""

import pytest


def node(lab, settings, name="HV"):
    return "--config", lab.write("site.cfg", f'nodes = ({{ name = "{name}"; {settings} }});')


def limit(command, highest=100):
    return f'limits = ({{ command = "{command}"; max = {highest}; }});'


@pytest.mark.parametrize(
    "command, highest, refused, legal",
    [
        ("SOURce:VOLTage", 100, ["SOUR:VOLT5000.0", "SOUR: VOLT 5000", "VOLT 5K"], ["SOUR:VOLT 99", "VOLT:RANG 1000"]),
        ("SOURce[1|2]:FREQuency[:CW|:FIXed]", 1e9, ["FREQ:CW 5e9", "FREQ 5G"], ["SOUR2:FREQ:FIX 1GHZ"]),
        ("SOURce1:VOLTage", 100, ["SOUR1:VOLT 101", "VOLT 101"], ["SOUR2:VOLT 5000"]),
        ("SV", 100, ["SV150.5"], ["SV50"]),
        ("PA", 100, ["1PA9999"], ["1PA99", "1PR9999"]),
        ("J", 5, ["@2J9.0"], ["J5"]),
        ("HV-PS:VSET", 100, ["HV-PS:VSET 5000", "HV-PS:VSET.VAL 5000"], ["HV-PS:VSET 50"]),
        ("smua.source.levelv", 100, ["a = 1 smua.source.levelv = 5000"], ["smua.source.levelv = 5 a = 500"]),
        ("VOLT", 100, ['DATA #13a"b;VOLT 5000;DISP "x"', "\x01VOLT 5000", "VOLT\x005000"], ['DISP "a;VOLT 500"']),
    ],
)
def test_only_what_keeps_the_limit_arrives(lab, instrument, command, highest, refused, legal):
    hv = instrument()
    lines = ", ".join('"' + "".join(f"\\x{ord(c):02X}" for c in line) + '"' for line in refused + legal)
    script = f"""
        FOR line IN [{lines}]
          TRY
            :HV:$line
          CATCH err
            PRINT CONTAINS($err.message, "was not sent")
          ENDTRY
        DONE
        """
    done = lab.run(script, hv.node, *node(lab, limit(command, highest)))
    assert (done.returncode, done.stdout, done.stderr) == (0, "1\n" * len(refused), "")
    hv.wait_until_closed()
    assert hv.lines == legal


def test_a_refusal_says_what_to_do(lab):
    config = node(lab, 'address = "echo:";' + limit("VOLTage"))
    assert '"5M" could mean 5000000' in lab.run(":HV:VOLT 5M", *config).stderr
    assert "give that a limit of its own" in lab.run(":HV:VOLT:TRIG 500", *config).stderr


def test_a_name_in_another_case_is_under_the_same_limits(lab, serve, instrument):
    config = node(lab, limit("VOLTage", 10))
    wire = serve(*config).connect()
    wire.add(":hv:VOLT 11")
    wire.send('QUERY(":Hv:VOLT 12;*OPC?")', r'QUERY(":M:REPLYTO(\"HV:VOLT %1\"):V?")', ":HV:VOLT 9")
    assert wire.read() == ":HV:VOLT 9"
    wire.run_to_pause()
    assert ["HV's limit" in error for error in wire.errors()] == [True] * 3

    hv = instrument()
    assert lab.run(":hv:VOLT 11", *config, f"--node=hv={hv.address}").returncode == 1
    assert lab.run(":hv:VOLT 11", *config, "--dry-run").returncode == 2
    assert not hv.lines


PLC = """address = "modbus://127.0.0.1:1";
    registers = ({ name = "flow"; address = 0; }, { name = "flowMax"; address = 1; });"""


def test_a_stand_in_has_the_syntax_of_the_driver(lab):
    config = node(lab, PLC + limit("flow", 50))
    assert lab.run(":HV:flowMax 60\n:HV:flow 0x20", *config, "--dry-run").returncode == 0
    assert "64 is outside" in lab.run(":HV:FLOW 0x40", *config, "--dry-run").stderr


@pytest.mark.parametrize(
    "settings, said",
    [
        (PLC + limit("flwo"), "did you mean flow?"),
        (PLC + limit("flow").replace("max", "argument = 2; max"), "has no argument 2"),
        ('address = "zmq://127.0.0.1:1";' + limit("V"), "takes no commands"),
        ('address = "tcp://127.0.0.1:1";' + limit(":HV:SOURce:VOLTage"), 'write "SOURce:VOLTage"'),
        *[(limit(name), "placeholder") for name in ["smuX.source.levelv", "xxPAnn", "SOURce:<function>[:LEVel]"]],
        ('address = "epics://";' + limit(":HV:PS:V"), 'write "PS:V"'),
        ('address = "can://can0";' + limit("mask"), "none of the node's objects"),
    ],
)
def test_a_limit_that_can_never_match_gets_a_warning(lab, settings, said):
    done = lab.tactus("check", lab.write("a.seq", "PRINT 1"), *node(lab, settings))
    assert done.returncode == 0 and "site.cfg:" in done.stderr
    assert "can never match" in done.stderr and said in done.stderr
