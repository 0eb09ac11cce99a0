"""How a run ends: what is waited for, what is cut off, and the exit status."""

import signal

import pytest
from support import PATIENCE, answering, read_until

SUPPLY = "object: SUPPLY /associated\n state: OFF\n  action: ON\n state: ON\n  action: OFF\n"


def device(command, **methods):
    parts = [f"FUNCTION {name}(self)\n{body}\nENDFUNCTION" for name, body in methods.items()]
    parts.append(f"FUNCTION command(self, name, args)\n{command}\nENDFUNCTION")
    return 'DEVICE "Supply"\n' + "\n".join(parts) + "\nENDDEVICE\n"


def in_finally(lines):
    return f"TRY\nFINALLY\n{lines}\nENDTRY\n"


@pytest.fixture
def run(lab):
    """In virtual time, with the device DEV, or with the object SUPPLY if there are machines."""

    def go(script, *arguments, settings="", machines=None):
        entry = 'name = "SUPPLY";' if machines else 'name = "DEV"; class = "Supply";'
        config = lab.write("site.cfg", f"devices = ({{ {entry} {settings} }});")
        files = [lab.write("rig.sml", machines)] if machines else []
        return lab.run(script, *files, "--config", config, "--virtual-time", *(arguments or ["--node=HV=echo:"]))

    return go


@pytest.mark.parametrize(
    "script, settings, message",
    [
        (device('FAIL "fuse"') + ":DEV:VOLT 5\nSLEEP 1", "", "of the device DEV, for the command VOLT 5"),
        (device("SLEEP 1h") + ":DEV:VOLT 5", "", "VOLT 5 of DEV was cancelled before it had finished"),
        (device("WAIT UNTIL FALSE") + ":DEV:A\n:DEV:B", "", "the command B was dropped by DEV"),
        (device("SLEEP 3") + ":DEV:A\nSLEEP 9", "deadline = 2;", "didn't finish A within its deadline"),
        (device("", load='FAIL "no file"'), "", "in load() of the device DEV"),
        (device("", init='FAIL "no power"'), "", "in init() of the device DEV"),
        (device("", init="SLEEP 3"), "deadline = 2;", "didn't finish init() within its deadline"),
        (device("", close='FAIL "stuck"'), "", "in close() of the device DEV"),
        (device("", close=":DEV:OFF"), "", "the command OFF was dropped by DEV"),
    ],
)
def test_what_a_device_leaves_undone_is_named_and_fails_the_run(run, script, settings, message):
    done = run(script, settings=settings)
    assert done.returncode == 1 and message in done.stderr, done.stderr


@pytest.mark.parametrize(
    "script, settings, message",
    [
        (device('FAIL "fuse"', init='SETSTATE("SUPPLY", "OFF")'), "", "for the command ON"),
        (device("", init='SETSTATE("SUPPLY", "OFF")'), "deadline = 2;", "didn't answer ON within its deadline"),
        (device("", init='SETSTATE("SUPPLY", "OFF")', control=""), "", "SUPPLY hadn't answered ON"),
        (device("", control='FAIL "off"') + "SLEEP 2\n", "", "the command ON was dropped by SUPPLY"),
        (device(""), "", "the command ON was still waiting for SUPPLY"),
    ],
)
def test_an_action_that_a_device_leaves_undone_fails_the_run(run, script, settings, message):
    done = run(script + 'SEND("SUPPLY", "ON")\nSLEEP 3', settings=settings, machines=SUPPLY)
    assert done.returncode == 1 and message in done.stderr, done.stderr


def test_a_failure_that_is_handled_is_none_of_the_run(run):
    script = 'TRY\nQUERY(":DEV:V?")\nCATCH\nPRINT "caught"\nENDTRY\nSLEEP 3'
    done = run(device('FAIL "fuse"', control='FAIL "no reading"') + script)
    assert (done.returncode, done.stdout) == (0, "caught\n")


RAMPS = {
    "commands": "FOR v IN [30, 20, 10, 0]\n:HV:VOLT $v\nSLEEP 3\nDONE",
    "long sleeps": "FOR v IN [30, 20, 10, 0]\nSLEEP 10min\nSLEEP 1h\n:HV:VOLT $v\nDONE",
    "one command again": "FOR (n = 0; $n < 9; n = $n + 1)\n:HV:VOLT DOWN\nSLEEP 7\nDONE",
    "branches": "PARALLEL\nBRANCH\n:HV:A 0\nSLEEP 20\nBRANCH\n:HV:B 0\nSLEEP 40\nENDPARALLEL",
    "a timeout": ":HV:VOLT 0\nWAIT UNTIL ELAPSED() > 50 TIMEOUT 1min",
}
QUIET_RAMPS = {
    "a setting": "SET self.v = 90\nWHILE $self.v > 0\nSET self.v = $self.v - 10\nSLEEP 8\nDONE",
    "a local": "LOCAL v = 90\nWHILE $v > 0\nSET v = $v - 10\nSLEEP 8\nDONE",
    "one sleep": "SLEEP 1h",
    "a stable condition": "WAIT UNTIL TRUE STABLE 30s",
}


@pytest.mark.parametrize("ramp", [*RAMPS, *QUIET_RAMPS])
def test_a_clean_up_that_makes_progress_is_waited_for(run, ramp):
    done = run(device({**RAMPS, **QUIET_RAMPS}[ramp] + '\nPRINT "down"') + in_finally(":DEV:RAMP 0"))
    assert (done.returncode, done.stdout) == (0, "down\n"), done.stderr
    assert "DEV is carrying out RAMP 0" in done.stderr


@pytest.mark.parametrize("ramp", RAMPS)
def test_a_last_command_that_makes_progress_is_waited_for(run, ramp):
    done = run(device(RAMPS[ramp] + '\nPRINT "down"') + ":DEV:RAMP 0")
    assert (done.returncode, done.stdout) == (0, "down\n"), done.stderr


@pytest.mark.parametrize(
    "ending",
    [
        'TRY\nFAIL "trip"\nFINALLY\n:DEV:RAMP 0\nENDTRY',
        'ON RUN END\n:DEV:RAMP 0\nDONE\nBEGIN_RUN()\nFAIL "trip"',
        'EVERY 1s\nTRY\nSLEEP 1h\nFINALLY\nSLEEP 9\n:DEV:RAMP 0\nENDTRY\nDONE\nSLEEP 2\nFAIL "trip"',
    ],
    ids=["FINALLY", "ON RUN END", "a hook's FINALLY"],
)
def test_a_clean_up_after_a_failure_is_waited_for(run, ending):
    done = run(device(QUIET_RAMPS["a local"] + '\nPRINT "down"') + ending)
    assert (done.returncode, done.stdout) == (1, "down\n"), done.stderr


def test_a_falling_reading_is_progress(run, instrument):
    readings = iter(range(400, -1, -1))
    hv = instrument(lambda line, connection: b"%d\n" % next(readings))
    done = run(device('WAIT UNTIL QUERY(":HV:I?", 1min) == 0\nPRINT ELAPSED()') + in_finally(":DEV:OFF"), hv.node)
    assert (done.returncode, done.stdout) == (0, "20\n"), done.stderr


def test_a_falling_point_is_progress(lab, instrument):
    readings = iter(range(30, -1, -1))
    hv = instrument(lambda line, connection: b"%d\n" % next(readings, 0))
    config = (
        'devices = ({ name = "DEV"; class = "Supply"; }); points = ({ name = "I"; query = ":HV:I?"; timeout = 60; });'
    )
    script = device('WAIT UNTIL GET("I") == 0\nPRINT ELAPSED()') + in_finally(":DEV:OFF")
    assert lab.output(script, hv.node, "--config", lab.write("site.cfg", config), "--virtual-time") == ["30"]


@pytest.mark.parametrize(
    "stall",
    [
        "WAIT UNTIL FALSE",
        'WAIT UNTIL QUERY(":HV:VOLT?") == 77',
        'WHILE QUERY(":HV:VOLT?") != 77\nSLEEP 2\nDONE',
        "WHILE 1\n:HV:ALIVE\nSLEEP 1\nDONE",
        "WHILE 1\n:HV:HEAT ${RANDOM()}\nSLEEP 100ms\nDONE",
        "WHILE 1\nTRY\nWAIT UNTIL FALSE TIMEOUT 3\nCATCH\nENDTRY\nDONE",
    ],
)
def test_a_clean_up_that_stalls_is_cut_and_the_next_goes_on(run, stall):
    counting = 'SET self.passes = LOOKUP($self, "passes", 0) + 1'
    script = device(f'IF $name == "RAMP" THEN\n{stall}\nENDIF\nPRINT $name, ELAPSED() < 100', control=counting)
    done = run(script + "EVERY 1s\n:HV:TICK ${ELAPSED()}\nDONE\n" + in_finally(":DEV:RAMP 0\n:DEV:OFF"))
    assert (done.returncode, done.stdout) == (1, "OFF 1\n"), done.stderr
    assert "RAMP 0 of DEV was cancelled before it had finished: it made no progress" in done.stderr


def test_a_clean_up_that_counts_for_ever_is_cut_at_last(run):
    done = run(device("LOCAL n = 0\nWHILE 1\nSET n = $n + 1\nSLEEP 1\nDONE") + in_finally(":DEV:OFF"))
    assert done.returncode == 1 and "it seems to be an endless loop" in done.stderr


def test_an_endless_acquisition_does_not_keep_the_run_alive(run):
    script = device("LOCAL n = 0\nWHILE 1\nSET n = $n + 1\n:HV:TRIGGER\nSLEEP 1\nDONE", close="PRINT ELAPSED() < 20")
    done = run(script + ":DEV:START")
    assert (done.returncode, done.stdout) == (1, "1\n")


def test_a_ramp_that_control_carries_out_is_waited_for(run):
    control = 'SET self.v = $self.v - $self.step\nIF $self.v == 0 THEN\nSETSTATE("SUPPLY", "OFF")\nENDIF'
    script = device("SET self.step = 10", init='SETSTATE("SUPPLY", "ON")', control=control, close="PRINT $self.v")
    done = run(script + in_finally('SEND("SUPPLY", "OFF")'), settings="v = 50; step = 0; period = 8;", machines=SUPPLY)
    assert (done.returncode, done.stdout) == (0, "0\n"), done.stderr


STEPPER = """
object: SUPPLY /associated
  state: ON
    action: STEP
object: RIG
  parameters: int LEFT = 3
  state: UP
    action: STOP
      move_to FALLING
  state: FALLING
    when ( SUPPLY in_state ON ) do NEXT
    action: NEXT
      do STEP SUPPLY
      sleep 20
      %s
      if ( LEFT == 0 ) then
        move_to DOWN
      endif
  state: DOWN
"""


def test_a_clean_up_through_actions_and_rules_is_waited_for(run):
    script = device('PRINT ELAPSED()\nSETSTATE("SUPPLY", "ON")', init='SETSTATE("SUPPLY", "ON")')
    done = run(script + in_finally('SEND("RIG", "STOP")'), machines=STEPPER % "set LEFT = LEFT - 1")
    assert (done.returncode, done.stdout) == (0, "0\n20\n40\n"), done.stderr
    done = run(script + in_finally('SEND("RIG", "STOP")'), machines=STEPPER % "")
    assert done.returncode == 1 and "the clean-up's action NEXT of RIG hadn't finished" in done.stderr


def test_a_dead_device_still_gets_its_clean_up(run):
    script = device('ASSERT $name == "OFF", "no answer"\nPRINT $name', init='SETSTATE("SUPPLY", "OFF")')
    done = run(script + 'SEND("SUPPLY", "ON")\nSLEEP 1\n' + in_finally('SEND("SUPPLY", "OFF")'), machines=SUPPLY)
    assert (done.returncode, done.stdout) == (1, "OFF\n")


def test_a_second_signal_stops_a_long_clean_up_at_once(lab):
    config = lab.write("site.cfg", 'devices = ({ name = "DEV"; class = "Supply"; });')
    script = device('PRINT "ramping"\nSLEEP 1h') + 'TRY\nPRINT "running"\nSLEEP 1h\nFINALLY\n:DEV:OFF\nENDTRY'
    process = lab.start(script, "--config", config)
    for stage in ["running", "ramping"]:
        read_until(process.stdout, stage)
        process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 130
    assert "the command OFF of DEV was cancelled" in process.stderr.read()


def test_a_command_that_a_program_never_read_fails_the_run(lab):
    program = lab.write("deaf.sh", "#!/bin/sh\nread line\necho 1\nread line\nsleep 0.3\n")
    (lab.folder / program).chmod(0o755)
    script = 'QUERY(":HV:A?", 1min)\n:HV:FIRST\n:HV:SECOND\n:HV:THIRD\nREQUEST(":HV:B?", %0, 1min)'
    done = lab.run(script, "--node=HV=pipe:./deaf.sh")
    assert done.returncode == 1 and "failed: :HV:THIRD" in done.stderr, done.stderr


def test_a_command_that_arrived_before_the_link_was_lost_earns_only_a_warning(lab, instrument):
    hv = instrument(
        lambda line, connection: connection.shutdown(2) if line == "A?" else answering({"B?": b"1\n"})(line, 0)
    )
    done = lab.run(':HV:REBOOT\nREQUEST(":HV:A?", %0, 1min)\nQUERY(":HV:B?", 1min)', hv.node)
    assert done.returncode == 0 and 'they may not have arrived, and are not repeated: "REBOOT"' in done.stderr
