"""Supervised processes."""

import os
import select
import signal
import sys

import pytest
from support import PATIENCE, kill, read_until

# It ignores SIGINT, has a child in another session, and holds a lock for as long as either lives.
STUBBORN = """
import fcntl, os, signal
lock = open("alone", "w")
fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
signal.signal(signal.SIGINT, lambda *_: print("SIGINT came", flush=True))
if (child := os.fork()) != 0:
    print("up", os.getpid(), child, flush=True)
else:
    os.setsid()
while True:
    signal.pause()
"""

DEVICE = """
INCLUDE "slave.sml"
DEVICE "Slave"
  FUNCTION init(self)
    SETSTATE($self.name, "OFF")
  ENDFUNCTION
  FUNCTION command(self, name, args)
    START_PROCESS($self.name)
    SETSTATE($self.name, "ON")
  ENDFUNCTION
ENDDEVICE
"""


@pytest.fixture
def config(lab):
    lab.write("stubborn.py", STUBBORN)
    lab.write(
        "slave.sml",
        "class: Slave /associated\nstate: OFF /dead_state\naction: START\nstate: ON\nobject: S is_of_class Slave",
    )
    processes = f'{{ name = "S"; command = ["{sys.executable}", "stubborn.py"]; grace = 0.3; }}'
    return "--config", lab.write("a.cfg", f'processes = ({processes}, {{ name = "NONE"; command = "./none"; }});')


def family_of(process):
    """The ids of the process and its child, each with a descriptor that is readable once it has ended."""
    ids = map(int, read_until(process.stderr, "up ").split()[-2:])
    return {one: os.pidfd_open(one) for one in ids}


def have_ended(family, patience=0):
    return all(select.select([descriptor], [], [], patience)[0] for descriptor in family.values())


def test_stopping_sends_sigint_and_then_sigkill(lab, config):
    script = (
        'PRINT START_PROCESS("S") == START_PROCESS("s")\nQUERY(":GO:NOW?", 1min)\nSTOP_PROCESS("S")\nPRINT PROCESS("S")'
    )
    os.mkfifo(lab.folder / "go")
    process = lab.start(script, *config, "--node=GO=pipe:sh -c 'read a; cat go'")
    family = family_of(process)
    (lab.folder / "go").write_text("1\n")
    output, messages = process.communicate()
    assert output == '1\n{running: 0, id: 0, ended: "it was killed by SIGKILL"}\n'
    assert "SIGINT came" in messages and have_ended(family)


def test_a_death_is_a_change_of_state(lab, config):
    script = 'SEND("S", "START")\nWAIT UNTIL STATE("S") == "ON"\nWAIT UNTIL STATE("S") == "OFF"\nPRINT WHY("S")'
    process = lab.start(DEVICE + script, *config)
    family = family_of(process)
    os.kill(next(iter(family)), signal.SIGSEGV)
    assert "killed by SIGSEGV" in process.communicate()[0] and have_ended(family)


def test_our_own_crash_leaves_no_orphan_and_no_duplicate(lab, config):
    first = lab.start('START_PROCESS("S")\nSLEEP 1h', *config)
    old = family_of(first)
    refused = lab.run('START_PROCESS("S")', *config)
    assert refused.returncode == 1 and "another Tactus is running it" in refused.stderr and not have_ended(old)
    kill(first)
    second = lab.start('START_PROCESS("S")\nSLEEP 1h', *config)
    new = family_of(second)
    assert have_ended(old)
    second.terminate()
    assert second.wait() == 143 and have_ended(new, PATIENCE)


def test_what_can_t_start_is_an_error_of_the_script(lab, config):
    assert "No such file" in lab.run('START_PROCESS("NONE")', *config).stderr
    assert "did you mean NONE?" in lab.run('START_PROCESS("NONO")', *config).stderr
