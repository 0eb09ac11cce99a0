"""`tactus verify`. The case of each error is played on the engine, which must go wrong in that way."""

import json
import re
import textwrap

import pytest
import random_machines
from support import ROOT, repetitions

CHANNEL = """
class: Channel /associated
  state: ON
    action: TRIP
  state: OFF
  state: ERROR
    action: RESET
"""

THREE_STATES = (
    CHANNEL
    + """
class: Rack
  state: READY
    when ( $ANY$Channel in_state ERROR and $ANY$Channel in_state OFF ) move_to MIXED
  state: MIXED
    when ( $ANY$Channel in_state ON ) move_to READY
node: RACK is_of_class Rack { node: CH[1..%d] is_of_class Channel }
"""
)

CRATES = repetitions(20, sanitized=2)
BOUNCE = f"""
class: Supply /associated
  state: GOOD /dead_state
  state: BAD
class: Channel
  state: ON
    when ( $ANY$Supply in_state BAD ) move_to TRIPPED
  state: TRIPPED
    action: RESET
      move_to ON
class: Crate
  state: OK
    when ( %s in_state TRIPPED ) do RECOVER
    action: RECOVER
      do RESET $ALL$Channel
      %s
node: CRATE[1..{CRATES}] is_of_class Crate {{ node: CH[1..40] is_of_class Channel {{ node: HV is_of_class Supply }} }}
"""

NESTED = """
object: B
  state: IDLE
    action: PING
object: A
  state: IDLE
    action: GO
      if ( B in_state IDLE ) then
        do PING B
        if ( B in_state IDLE ) then
          move_to IDLE
        endif
      endif
"""

MISTAKES = {
    "three children": (THREE_STATES % 3, "the rules of RACK loop through READY -> MIXED -> READY"),
    "many children": (THREE_STATES % repetitions(20000, sanitized=2000), "the rules of RACK loop"),
    "to its own state": (
        "object: A\n  state: X\n    when ( A in_state X ) move_to X\n",
        "the rules of A loop through X -> X",
    ),
    "a command that is dropped": (
        CHANNEL
        + """
        class: Rack
          state: OK
            when ( $ANY$Channel in_state OFF and $ALL$Channel not_in_state ERROR ) do RECOVER
            action: RECOVER
              do RESET $ALL$Channel
        node: RACK is_of_class Rack { node: CH[1..4] is_of_class Channel }
        """,
        "RACK repeats RECOVER for ever in state OK",
    ),
    "one branch of an action": (
        CHANNEL
        + """
        object: D is_of_class Channel
        object: E is_of_class Channel
        class: Watch
          parameters: int N = 0
          state: OK
            when ( D in_state ERROR ) do COUNT
            action: COUNT
              set N = N + 1
              if ( E not_in_state OFF ) then
                move_to FAILED
              endif
          state: FAILED
            when ( D in_state ON ) move_to OK
        object: WATCH is_of_class Watch
        """,
        "WATCH repeats COUNT for ever",
    ),
    "a majority": (
        CHANNEL
        + """
        class: Rack
          state: OK
            when ( $ALL$FwDevMajority in_state MAJORITY_ERROR ) move_to BAD
          state: BAD
            when ( at_least 90% of $Channel in_state ON ) move_to OK
        node: RACK is_of_class Rack {
          majority: Channel in_state {ERROR} /error=9%
          node: CH[1..100] is_of_class Channel
        }
        """,
        "OK -> BAD -> OK",
    ),
    "parent and child": (BOUNCE % ("$ANY$Channel", ""), "CRATE1/CH1"),
    "a share of the children": (BOUNCE % ("at_least 7 of $Channel in_state ON and $ANY$Channel", ""), "CRATE1"),
    "two that command each other": (
        "".join(f"object: {a}\n  state: X\n    action: GO\n      do GO {b}\n" for a, b in ["AB", "BA"]),
        "go round and round",
    ),
    "two that watch each other": (
        """
        object: A
          state: X
            after 1min move_to Y
          state: Y
            when ( B in_state P ) move_to Z
          state: Z
            when ( B in_state Q ) move_to Y
        object: B
          state: P
            when ( A in_state Z ) move_to Q
          state: Q
            when ( A in_state Y ) move_to P
        """,
        "go round and round",
    ),
    "an if inside an if": (NESTED, "deadlock: A waits for B"),
    "two commands at once": (
        "".join(
            f"object: {a}\n  state: X\n    action: GO\n      if ( {b} in_state X ) then\n      endif\n"
            for a, b in ["AB", "BA"]
        ),
        "deadlock: A waits for B; B waits for A",
    ),
    "a child that tests its parent": (
        """
        object: TOP
          state: OFF
            action: START
              do START all_in UNITS
              wait ( all_in UNITS )
        class: Unit
          state: OFF
            action: START
              if ( TOP in_state OFF ) then
              endif
        object: U1 is_of_class Unit
        object: U2 is_of_class Unit
        objectset: UNITS {U1, U2}
        """,
        "deadlock",
    ),
}


def machines(text):
    return "\n".join(textwrap.dedent(part) for part in text.partition(CHANNEL))


def verify(lab, text, *options):
    done = lab.tactus("verify", lab.write("m.sml", machines(text)), "--format=json", *options)
    found = json.loads(done.stdout)["diagnostics"]
    assert done.returncode == any(one["severity"] == "error" for one in found), found
    return found


def script_of(case):
    """A first state is reached through an action that play() adds."""
    lines = []
    for step in sorted(case, key=lambda step: step["kind"] == "start"):
        lines += [] if step["with_last"] else ["SETTLE()"]
        call = {"state": "SETSTATE", "command": "SEND", "start": "SEND"}.get(step["kind"])
        lines += [f'{call}("{name}", "{step["what"]}")' for name in step["objects"]] or [f"SLEEP {step['value']}"]
    return "\n".join([*lines, "SETTLE()\n"])


def play(lab, text, case):
    for step in case:
        if step["kind"] == "start":
            head = rf"(?im)^((class|object): {step['objects'][0]}\n(  parameters.*\n)?)"
            text = re.sub(head, rf"\1  state: WAITING\n    action: {step['what']}\n move_to {step['what']}\n", text)
    return lab.run(script_of(case), lab.write("played.sml", text), "--virtual-time").stderr


@pytest.mark.parametrize("name", MISTAKES)
def test_an_error_is_found_and_its_case_goes_wrong_on_the_engine(lab, name):
    text, message = MISTAKES[name]
    error = next(one for one in verify(lab, text) if one["severity"] == "error")
    assert message in error["message"] and error["line"] > 0
    assert f"error: {error['message'][:9]}" in play(lab, machines(text), error["case"])


def test_the_number_of_children_matters(lab):
    assert verify(lab, THREE_STATES % 2) == []
    assert verify(lab, MISTAKES["a majority"][0].replace("=9%", "=10%")) == []
    fewer = (THREE_STATES % 9).replace("$ANY$Channel in_state ON", "at_most 2 of $Channel not_in_state DEAD")
    assert (
        "if members are excluded"
        in verify(lab, fewer.replace("DEAD", "DEAD and $ALL$Channel not_in_state DEAD"))[0]["message"]
    )


def test_what_ends_or_takes_time_is_no_error(lab):
    retries = """
        object: A
          parameters: int N = 0
          state: X
            when ( N < 5 ) do TRY
            when ( N >= 5 ) move_to Y
            action: TRY
              set N = N + 1
          state: Y
            when ( N < 5 ) move_to X
            action: RESET
              set N = 0
        """
    assert verify(lab, retries) == []
    assert verify(lab, NESTED, "--early-unlock") == []
    (note,) = verify(lab, BOUNCE % ("$ANY$Channel", "sleep 10"))
    assert note["severity"] == "note" and "a bound cut the search around CRATE1 and CRATE1/CH1 short" in note["message"]


def test_warnings(lab):
    text = """
        class: Rack
          state: OK
            when ( $ANY$Channel in_state ERROR ) do RECOVER
            when ( $ALL$Channel in_state ERROR ) move_to LOST
            action: RECOVER
              do RESET $ALL$Channel
            action: STOP
              do TRAP $ALL$Channel
              move_to STOPPED
          state: LOST
          state: STOPPED
        class: Spare
          state: X
        node: RACK is_of_class Rack { node: CH[1..4] is_of_class Channel }
        """
    assert [(one["line"], one["message"], one["hint"][:19]) for one in verify(lab, CHANNEL + text)] == [
        (0, "a class is verified through its declared objects, and there are none of SPARE", ""),
        (
            11,
            "livelock: RACK repeats RECOVER for ever in state OK, "
            "for as long as the devices answer with the same states",
            "the rule holds agai",
        ),
        (12, "this rule is hidden: whenever it holds, an earlier one does too", "the first true rule"),
        (16, "no child accepts the command TRAP, in any state", "did you mean TRIP?"),
        (18, "the state LOST of RACK is unreachable", ""),
        (19, "the state STOPPED of RACK has no way out", ""),
    ]


def test_it_agrees_with_brute_force_and_with_the_engine(lab):
    lines = random_machines.CLASSES.splitlines()
    made = [random_machines.Machine(seed, lines) for seed in range(repetitions(200, sanitized=50))]
    text = "\n".join(lines) + "\n"
    found = verify(lab, text)
    verdicts = {machine.name: machine.verdict() for machine in made}
    cases = {one["case"][0]["objects"][0]: one["case"] for one in found if one["severity"] == "error"}
    assert set(cases) == {name for name, (loops, _) in verdicts.items() if loops} and 0.1 < len(cases) / len(made) < 0.9
    warned = {(one["line"], re.search("unreachable|no way out|hidden", one["message"])) for one in found}
    assert {(line, kind[0]) for line, kind in warned if kind} == set().union(*(lines for _, lines in verdicts.values()))
    for name in list(cases)[: repetitions(25, sanitized=5)]:
        assert f"livelock: {name} goes" in play(lab, text, cases[name])


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*/*.sml")), ids=lambda path: path.name)
def test_the_examples_have_no_error(lab, path):
    done = lab.tactus("verify", path)
    assert done.returncode == 0 and all("no way out" in line for line in re.findall("warning: .*", done.stderr))


def test_a_script_s_machines_and_files_that_are_refused(lab):
    done = lab.tactus("verify", lab.write("a.seq", 'INCLUDE "run_control.seq"\n'))
    assert (done.returncode, done.stdout, done.stderr) == (0, "2 objects: nothing found\n", "")
    done = lab.tactus("check", lab.write("a.seq", "SET total = 1\nPRINT $totl\n"), "--format", "json")
    (error,) = json.loads(done.stdout)["diagnostics"]
    assert (done.returncode, done.stderr, lab.tactus("verify", "a.seq").returncode) == (2, "", 2)
    assert [error[key] for key in ["file", "line", "column", "length", "severity"]] == ["a.seq", 2, 7, 5, "error"]
    assert "total" in error["hint"]
