"""A configuration and a library serve many scripts, and refuse only those that need what is missing."""

import pytest

CONFIG = """
nodes = ( { name = "HV"; address = "echo:"; } );
devices = ( { name = "METER"; class = "Meter"; }, { name = "PUMP*"; class = "Pump"; } );
"""
LIBRARY = """
FUNCTION cool()
  open_valve()
ENDFUNCTION
FUNCTION open_valve()
  :CRYO:VALVE 1
  EVERY 1s
    PRINT QUERY(":CRYO:T?")
  DONE
ENDFUNCTION
FUNCTION measure()
  RETURN QUERY(":METER:READ?")
ENDFUNCTION
DEVICE "Stage"
  FUNCTION init(self)
    :MOTOR:HOME
  ENDFUNCTION
ENDDEVICE
"""


@pytest.fixture
def run(lab):
    lab.write("library.seq", LIBRARY)
    lab.write("site.cfg", CONFIG)
    return lambda script, *files: lab.run('INCLUDE "library.seq"\nPRINT "ran"\n' + script, *files, "--config=site.cfg")


def test_what_a_script_does_not_use_may_be_missing(run):
    done = run(":HV:ON")
    assert (done.returncode, done.stdout, done.stderr) == (0, "ran\n", "")


@pytest.mark.parametrize(
    "script, machines, message",
    [
        ("cool()", "", "there is no node CRYO"),
        ("EVERY 1h\nPRINT [cool()]\nDONE", "", "there is no node CRYO"),
        ("", "class: Stage /associated\nstate: S\nobject: X is_of_class Stage", "there is no node MOTOR"),
        ("measure()", "", 'no DEVICE "Meter", which the configuration gives as the class of METER'),
        ('DEVICE "Metre"\nENDDEVICE', "", "did you mean Metre?"),
        ("", "object: PUMP1 /associated\nstate: S", 'the script defines no DEVICE "Pump"'),
    ],
)
def test_what_it_uses_is_refused_before_anything_runs(lab, run, script, machines, message):
    done = run(script, *[lab.write("m.sml", machines)] * bool(machines))
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr, done.stderr


def test_a_device_starts_when_a_server_gets_its_class(lab, serve):
    wire = serve("--config", lab.write("site.cfg", CONFIG)).connect()
    wire.send("EXECUTE :METER:GAIN 2")
    wire.until("SYST:ERR?", "which the configuration gives as the class of METER")
    wire.add('DEVICE "Meter"\nFUNCTION command(self, name, args)\nRETURN 7\nENDFUNCTION\nENDDEVICE')
    assert wire.ask(":METER:READ?") == "7"
