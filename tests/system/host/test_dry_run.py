"""--dry-run, and the stand-ins echo: and replay:."""

import pytest
from support import ROOT, answering

SCAN = """
TRY
  :HV:OUTPUT ON
  FOR v IN SWEEP(0, 4000, 1000)
    :HV:SOURCE:VOLTAGE $v
    WAIT UNTIL ABS(QUERY(":HV:MEAS:VOLT:DC?") - $v) < 1 STABLE 1min
    RECORD("iv", {volts: $v})
    IF $v < 0 THEN
      PRINT "never"
    ENDIF
  DONE
FINALLY
  :HV:VOLT -5;OUTP OFF
ENDTRY
"""


def test_the_report_and_that_nothing_is_touched(lab, instrument):
    hv = instrument()
    config = f"""
        nodes = ({{ name = "HV"; address = "{hv.address}";
                    limits = ({{ command = "VOLTage"; min = -9; max = 2000; }}); }});
        processes = ({{ name = "P"; command = "touch started"; }});
        """
    rest = 'START_PROCESS("P")\nBEGIN_RUN()\nPUT("A", RECALL("A", 7))\nWRITE_TEXT("f", "x")\nPAUSE\nEND_RUN()\n'
    options = ["--dry-run", "--config", lab.write("a.cfg", config), "--out=data", "--journal=j"]
    done = lab.run(SCAN + rest + 'PRINT GET("A"), PROCESS("P").running', *options)
    assert (done.returncode, done.stdout) == (1, "7 1\n")
    assert 'test.seq:4:5: error: "SOURCE:VOLTAGE 3000" breaks a limit' in done.stderr
    assert done.stderr[done.stderr.index("dry run:") :].splitlines() == [
        "dry run: duration 300 s (0:05:00)",
        "HV: 8 commands, 6005 questions",
        "     6005 × MEAS:VOLT:DC?",
        "        2 × OUTPUT OFF or ON",
        "        6 × SOURCE:VOLTAGE -5 to 4000",
        "broken limits: 2",
        "lines never reached: 1",
        '  test.seq:8: PRINT "never"',
    ]
    assert hv.connections == [] and sorted(path.name for path in lab.folder.iterdir()) == ["a.cfg", "test.seq"]


def test_a_node_s_sim_stands_in_for_it(lab):
    supply = ROOT / "examples" / "scan" / "supply.yaml"
    config = lab.write("a.cfg", f'nodes = ({{ name = "HV"; address = "tcp://127.0.0.1:1"; sim = "{supply}"; }});')
    script = 'PRINT QUERY(":HV:*IDN?")'
    assert lab.output(script, "--dry-run", "--config", config) == lab.output(script, f"--node=HV=sim:{supply}")
    assert lab.run(":LV:ON", "--dry-run", "--config", config).returncode == 2


def test_what_an_echo_answers(lab):
    script = """
        :A:SOUR2:CURR 500mA;:OUTP ON;:MODE FAST
        :A:VOLT 1,(@1)
        :A:VOLT 2,(@2)
        :A:flow_in 3
        FOR question IN ["MEAS2:CURR?", "OUTPUT:STATE?", "MODE?", "VOLT? (@1)", "*OPC?", "flow_out?", "flow_in?"]
          PRINT QUERY(":A:$question")
        DONE
        """
    done = lab.run(script, "--node=A=echo:")
    assert done.stdout.split() == ["0.5", "1", "FAST", "1", "1", "0", "3"]
    assert done.stderr == 'tactus: note: A: nothing has set "flow_out?", so its stand-in answers 0\n'


@pytest.mark.parametrize(
    "body, reason",
    [
        ("WAIT UNTIL $x", "this wait can never end"),
        ('WAIT UNTIL QUERY(":HV:READY?")', "this wait can never end"),
        ("EVERY 1s\nDONE\nWAIT UNTIL $x", "this wait can never end"),
        ("EVERY 1s\nDONE\nHOLD WHEN NOT $x\n:HV:ON", "this hold can never end"),
        ('WHILE NOT QUERY(":HV:READY?")\nSLEEP 1s\nDONE', "this loop doesn't seem to end"),
        ("WHILE 1\nDONE", "this loop doesn't seem to end"),
    ],
)
def test_it_ends_with_a_reason(lab, body, reason):
    done = lab.run(
        f'SET x = 0\nTRY\n{body}\nPRINT "on"\nFINALLY\nPRINT "off"\nENDTRY\n', "--dry-run", "--give-up=10min"
    )
    assert (done.returncode, done.stdout) == (1, "off\n")
    assert done.stderr.count(reason) == 1 and 'PRINT "on"' in done.stderr.split("never reached")[1]


def test_what_is_long_but_bounded_is_waited_out(lab):
    done = lab.run("SLEEP 400d\nWAIT UNTIL ELAPSED() > 400d + 1h TIMEOUT 2h\n", "--dry-run", "--give-up=10min")
    assert done.returncode == 0 and "(9601:00:00)" in done.stderr


def test_recorded_traffic_is_played_back(lab, instrument):
    readings = iter([b"1\n", b"2\n", b'"a\\b\xff"\n'])
    fixed = answering({"DATA?": b"#13\x00\n\xff\n"})
    hv = instrument(lambda line, connection: next(readings) if line == "V?" else fixed(line, connection))
    script = """
        :HV:ON
        PRINT QUERY(":HV:V?", 1min), QUERY(":HV:V?", 1min), QUERY(":HV:V?", 1min), QUERY_BLOCK(":HV:DATA?", 1min)
        PRINT REQUEST(":HV:MUTE?", %0, 100ms, -1)
        """
    real = lab.output(script, hv.node, "--traffic=t.log")
    assert lab.output(script, "--node=HV=replay:t.log", "--dry-run") == real and real[1] == "-1"
    done = lab.run(':LV:OFF\nPRINT QUERY(":LV:I?")', "--node=LV=replay:t.log#HV")
    assert 'has no command "OFF"' in done.stderr and "doesn't have that question" in done.stderr
    assert "picks one of HV" in lab.run("", "--node=LV=replay:t.log").stderr
    assert "test.seq:1: error: this is no line of a traffic log" in lab.run("X()", "--node=A=replay:test.seq").stderr


def test_the_first_version_of_the_traffic_log_is_played(lab):
    node = f"--node=HV=replay:{ROOT}/tests/formats/traffic-1.log"
    assert lab.output('PRINT LEN(QUERY(":HV:A?")), ELAPSED()', node, "--virtual-time") == ["5 0.000269"]
