"""Editing and reloading a script while it runs."""

import random

import pytest
from support import answering

LOOP = """
FUNCTION measure(v)
  LOCAL twice = 2 * $v
  IF $v == 2 THEN
    {wait}
  ENDIF
  RETURN $twice
ENDFUNCTION
FOR v IN [1, 2, 3]
  SET got = measure($v) + 100
  PRINT "old", $got
DONE
"""


@pytest.mark.parametrize("wait", ["PAUSE", "WAIT UNTIL $go", 'SET go = REQUEST(":N:GO?", %0, 1h)', "spin()"])
def test_loops_calls_and_locals_survive_edits(lab, serve, wait):
    spin = "FUNCTION spin()\nWHILE NOT $go\nDONE\nENDFUNCTION\n"
    server = serve(lab.write("a.seq", LOOP.format(wait=wait) + spin))
    wire = server.connect()
    wire.send("SET go = 0", "RESUME")
    if "REQUEST" in wait:
        wire.read()
    wire.send(
        'REPLACELINE 9 PRINT "new", $got',
        "REPLACELINE 8 SET got = measure($v) + 200",
        "REPLACELINE a.seq:6 RETURN $twice + $extra",
        "INSERTLINE 5 LOCAL extra = 0.5",
        'INSERTLINE 0 PRINT "too late"',
        "RESULT 1, 1" if "REQUEST" in wait else "SET go = 1",
    )
    wire.run_to_pause()
    # The call that was in progress ends in the new code, and its statement as it began.
    assert server.stop() == ["old 102", "new 104.5", "new 206.5"]


def test_the_position_follows_its_line_during_a_sleep(serve):
    wire = serve().connect()
    wire.add("SET a = 1\nSLEEP 1h\nSET b = 1")
    wire.send("RESUME")
    for edit, position in [
        ("INSERTLINE 0 # x", 3),
        ("INSERTLINE 3 SET c = 1", 3),
        ("REMOVELINE 2", 2),
        ("DELETELINE 2", 2),
    ]:
        wire.send(edit)
        assert wire.variables() == {"LINE_EXECUTED_NEXT": position, "a": 1}
    assert "sleeping" in wire.ask("STATUS?")


def test_a_sleep_keeps_its_length_and_a_request_its_variable_when_their_lines_go(serve):
    wire = serve("--virtual-time").connect()
    wire.add('PARALLEL\nBRANCH\nSLEEP 9s\nSET t = ELAPSED()\nBRANCH\nSET x = REQUEST(":N:X?", %0, 1h)\nENDPARALLEL')
    wire.send("RESUME")
    wire.read()
    wire.send("DELETELINE 5", "REPLACELINE 2 SLEEP 1s", "INSERTLINE 3 SET u = 1", "RESULT 1, 4")
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 7, "t": 9, "u": 1, "x": 4}


@pytest.mark.parametrize(
    "header, edited, rest",
    [
        ("FOR v IN SWEEP(0, 900, 100)", "FOR v IN SWEEP(0, 300, 50)", ["250", "300"]),
        ("FOR v IN SWEEP(0, 900, 100)", "FOR v IN SWEEP(0, 100, 100)", []),
        ("FOR (v = 0; $v < 900; v = $v + 100)", "FOR (v = 5; $v < 203; v = $v + 1)", ["201", "202"]),
    ],
)
def test_a_running_loop_follows_its_edited_header_and_outlives_a_typo(serve, header, edited, rest):
    server = serve()
    wire = server.connect()
    wire.add(header + "\nPRINT $v\nIF $v == 100 OR $v == 200 THEN\nPAUSE\nENDIF\nDONE")
    wire.run_to_pause()
    wire.send("REPLACELINE 0 FOR v IN (")
    wire.run_to_pause()
    wire.send("REPLACELINE 0 " + edited)
    wire.run_to_pause()
    assert server.stop() == ["0", "100", "200", *rest]


def test_deleting_the_header_of_a_running_loop_is_reported(serve):
    wire = serve().connect()
    wire.add("FOR i IN [1, 2]\nPAUSE\nDONE\nSET after = $i")
    wire.run_to_pause()
    wire.send("REMOVELINE 0")
    assert wire.run_to_pause()["after"] == 1
    assert "this DONE has no FOR" in wire.errors()[0]


def test_a_wait_and_a_clean_up_can_be_mended(serve):
    wire = serve().connect()
    wire.add("WAIT UNTIL 0\nSLEEP 1h\nSET b = 1")
    wire.send("RESUME", "REPLACELINE 0 WAIT UNTIL 1")
    wire.until("STATUS?", "sleeping")
    wire.send("INSERTLINE 1 TRY", "ADDLINE FINALLY", "ADDLINE SET off = 1", "ADDLINE ENDTRY")
    assert wire.run_to_pause("ABORT") == {"LINE_EXECUTED_NEXT": 7, "off": 1}


def test_a_clean_up_that_was_edited_during_a_sleep_is_the_one_that_runs(serve):
    wire = serve().connect()
    wire.add("FUNCTION f()\nSLEEP 1h\nENDFUNCTION\nTRY\nf()\nFINALLY\nSET old = 1\nENDTRY")
    wire.send("RESUME", "REPLACELINE 6 SET new = 1")
    assert wire.run_to_pause("ABORT") == {"LINE_EXECUTED_NEXT": 8, "new": 1}


def test_hooks_and_interlocks_follow_edits(serve):
    server = serve("--virtual-time")
    wire = server.connect()
    wire.add('LOCAL n = 0\nEVERY 1s\nPRINT "a", ELAPSED()\nDONE\nSLEEP 2s\nPAUSE\nSLEEP 4s\nPAUSE\nSLEEP 4s')
    wire.run_to_pause()
    wire.send("REPLACELINE 1 EVERY 2s", 'REPLACELINE 2 PRINT "b", ELAPSED()')
    wire.run_to_pause()
    wire.send("DELETELINE 1", "DELETELINE 1", "DELETELINE 1", "ADDLINE HOLD WHEN 1", "ADDLINE PRINT 1", "RESUME")
    wire.until("STATUS?", "HELD")
    wire.send("REPLACELINE 6 HOLD WHEN WHEN WHEN")
    assert wire.ask("STATUS?").startswith("HELD")
    wire.run_to_pause("REPLACELINE 6 HOLD WHEN 0")
    assert server.stop() == ["a 1", "a 2", "b 4", "b 6", "1"]


def test_one_line_of_a_list_can_be_edited(lab, serve):
    wire = serve(lab.write("a.seq", "SET l = [\n1,\n2,\n]\nSET n = SUM($l)\n")).connect()
    wire.send("REPLACELINE 1 1,,", "INSERTLINE 3 30,", "DELETELINE 4", "INSERTLINE 4 ]", "REPLACELINE 1 100,", "*CLS")
    assert wire.run_to_pause()["n"] == 132 and wire.errors() == []


SCAN = 'INCLUDE "lib.seq"\nFOR v IN [1, 2]\n  show($v)\nDONE\n'
LIBRARY = 'FUNCTION show(v)\n  PAUSE\n  PRINT "old", $v\nENDFUNCTION\n'


def test_reloading_applies_the_difference_of_all_files(lab, serve):
    lab.write("lib.seq", LIBRARY)
    server = serve(lab.write("scan.seq", SCAN))
    wire = server.connect()
    wire.run_to_pause()
    lab.write("lib.seq", "# new\n" + LIBRARY.replace("old", "new"))
    lab.write(
        "scan.seq", 'PRINT "never"\n' + SCAN.replace("2]", "2, 3]").replace("DONE", "  SET n = 1 / $v\nDONE\nFAIL 1")
    )
    wire.send("RELOAD")
    for _ in range(3):
        wire.run_to_pause()
    assert [error.split(";")[1] for error in wire.errors()] == ["scan.seq:7: 1"]
    assert server.stop() == ["new 1", "new 2", "new 3"]


@pytest.mark.parametrize(
    "name, text, why",
    [
        ("scan.seq", SCAN + "SET = 1", "scan.seq:5"),
        ("scan.seq", 'INCLUDE "lib.seq"\nshow(1)', "inside this block, and no longer would be"),
        ("scan.seq", SCAN.replace("  show($v)", "WHILE 1\n show($v)\nDONE"), "but not begin it"),
        ("lib.seq", LIBRARY.replace("(v)", "(v, w)"), "takes 2 arguments"),
        ("scan.seq", "FOR v IN [1, 2]\nPRINT 0\nDONE", "it is gone"),
    ],
)
def test_a_reload_that_does_not_fit_changes_nothing(lab, serve, name, text, why):
    lab.write("lib.seq", LIBRARY)
    server = serve(lab.write("scan.seq", SCAN))
    wire = server.connect()
    wire.run_to_pause()
    before = wire.ask("SHOWLINES?")
    lab.write(name, text)
    wire.send("RELOAD")
    assert why in wire.errors()[0] and wire.ask("SHOWLINES?") == before
    wire.send("ADDLINE PRINT 0")
    for _ in range(2):
        wire.run_to_pause()
    assert server.stop() == ["old 1", "old 2", "0"]


def test_load_replaces_a_sequence_that_is_at_rest(lab, serve):
    server = serve()
    wire = server.connect()
    wire.send("LOAD " + lab.write("one file.seq", "# a\nPRINT 1\nPAUSE\nPRINT 2"))
    wire.run_to_pause()
    wire.send('LOAD "' + lab.write("b.seq", "PRINT 3") + '"', "LOAD missing.sml")
    assert "ABORT it first" in wire.errors()[0]
    wire.run_to_pause("ABORT")
    wire.send("LOAD b.seq")
    assert wire.ask("SHOWLINES?") == "LINE_EXECUTED_NEXT:0|0:PRINT 3"
    wire.run_to_pause()
    assert server.stop() == ["1", "3"]


PLANT = """
class: Pump /associated
  state: OFF
    action: START
  state: ON
class: Plant
  parameters: int STARTS = 0, int LIMIT = 1
  state: IDLE
    action: START
      set STARTS = STARTS + 1
      do START $ALL$Pump
      if ( $ALL$Pump in_state ON ) then
        move_to RUNNING
      endif
  state: RUNNING
node: P is_of_class Plant { node: PUMP[1..2] is_of_class Pump }
"""
PUMP = """
DEVICE "Pump"
  FUNCTION init(self)
    PRINT "init", $self.name
    SETSTATE($self.name, "OFF")
  ENDFUNCTION
  FUNCTION command(self, name, args)
    WAIT UNTIL $go
    SETSTATE($self.name, "ON")
  ENDFUNCTION
  FUNCTION close(self)
    PRINT "close", $self.name
  ENDFUNCTION
ENDDEVICE
"""


def test_machines_reload_with_their_states_and_waiting_actions(lab, serve):
    server = serve()
    wire = server.connect()
    wire.send("SET go = 0", "LOAD " + lab.write("plant.sml", PLANT), "LOAD " + lab.write("pump.seq", PUMP))
    wire.send("SETMODE P/PUMP1 ignored", "SEND P START")
    wire.until("TREE?", "P  IDLE  busy")

    def reload(text):
        lab.write("plant.sml", text)
        wire.send("RELOAD")
        return "".join(wire.errors())

    assert "in the middle of" in reload(PLANT.replace("+ 1", "+ 2"))
    assert "P/PUMP1 is in the state OFF" in reload(PLANT.replace("state: OFF", "state: DOWN"))
    grown = PLANT.replace("[1..2]", "[1..3]").replace("LIMIT = 1", "LIMIT = 9")
    assert reload(grown) == ""
    assert wire.ask("TREE?") == "P  IDLE  busy|  PUMP1  OFF  busy  ignored|  PUMP2  OFF  busy|  PUMP3  OFF"
    wire.send("SET go = 1")
    wire.until("STATE? P", "RUNNING")
    assert wire.ask('EVALUATE? OBJECT("P").parameters') == "{STARTS: 1, LIMIT: 9}"
    rule = "state: RUNNING\n when ( $ANY$Pump in_state OFF ) move_to IDLE\n"
    assert reload(grown.replace("[1..3]", "[2..3]").replace("state: RUNNING\n", rule)) == ""
    assert wire.ask("STATE? P") == "IDLE"
    assert [line[-1] for line in server.stop()] == list("123123")


def test_a_device_follows_an_edit(lab, serve, instrument):
    hv = instrument(answering({}))
    script = 'DEVICE "D"\nFUNCTION command(self, name, args)\nRETURN 1\nENDFUNCTION\nENDDEVICE'
    lab.write("site.cfg", 'devices = ({ name = "M"; class = "D"; });')
    wire = serve(lab.write("a.seq", script), "--config", "site.cfg", hv.node).connect()
    wire.send("REPLACELINE 2 RETURN 2")
    assert wire.ask(":M:READ?") == "2"


class Scripts:
    """Random scripts, as lists of lines. Every one ends, and prints as it goes."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.count = 0

    def block(self, depth, in_loop=False):
        lines = []
        for _ in range(self.random.randint(1, 3)):
            lines += self.statement(depth, in_loop)
        return lines

    def statement(self, depth, in_loop):
        self.count += 1
        n, pick = self.count, self.random.choice
        test = f"$x % {pick([2, 3, 5])} == {pick([0, 1])}"
        simple = [[f"PRINT {n}, $x"], [f"SET x = ($x * 7 + {n}) % 101"], ["SET x = f($x)"], [f"# {n}"]]
        simple += [[f"IF {test} THEN", pick(["BREAK", "CONTINUE"]), "ENDIF"]] * in_loop
        if depth == 0 or self.random.random() < 0.4:
            return pick(simple)
        kind = self.random.randrange(7)
        body, other = self.block(depth - 1, kind < 2 or (in_loop and kind < 6)), self.block(depth - 1)
        return [
            [f"FOR i{n} IN [1, 2]", *body, "DONE"],
            [f"FOR (i{n} = 0; $i{n} < 2; i{n} = $i{n} + 1)", "DO", *body, "DONE"],
            [f"IF {test} THEN", *body, pick(["ELSE", "ELSEIF $x > 50 THEN"]), *other, "ENDIF"],
            ["TRY", *body, f"ASSERT {test}", "CATCH", *other, "ENDTRY"],
            ["TRY", *body, "FINALLY", *other, "ENDTRY"],
            [f"IF {test} THEN", f'GOTO "l{n}"', "ENDIF", *body, f'LABEL "l{n}"'],
            ["PARALLEL", "BRANCH", *body, "ENDPARALLEL"],
        ][kind]

    def function(self):
        return ["FUNCTION f(a)", f"LOCAL b = $a + {self.random.randrange(9)}", "RETURN $b % 101", "ENDFUNCTION"]


def edit_towards(chance, lines, goal):
    """Commands that turn one list into the other, in random order, by way of nonsense."""
    lines = list(lines)
    for _ in range(chance.randrange(6)):
        at, junk = chance.randint(0, len(lines)), chance.choice(["DONE", "IF 1 THEN", "?!", "FOR (", "ELSE", "TRY"])
        lines.insert(at, junk)
        yield f"INSERTLINE {at} {junk}"
    while len(lines) != len(goal):
        if len(lines) > len(goal):
            at = chance.randrange(len(lines))
            del lines[at]
            yield f"DELETELINE {at}"
        else:
            at = chance.randint(0, len(lines))
            lines.insert(at, chance.choice(goal))
            yield f"INSERTLINE {at} {lines[at]}"
    for at in chance.sample(range(len(goal)), len(goal)):
        if lines[at] != goal[at]:
            yield f"REPLACELINE {at} {goal[at]}"


@pytest.mark.parametrize("seed", range(60))
def test_random_edits_of_a_paused_script_behave_like_a_fresh_compile(lab, serve, seed):
    scripts = Scripts(seed)
    chance = scripts.random
    # The script is paused at its top, or in the second pass of a loop whose rest is then rewritten.
    inside = seed % 2 == 1
    head = ["SET x = 1", "FOR pass IN [1, 2, 3]", "IF $pass == 2 THEN", "PAUSE", "ENDIF", "IF $pass > 1 THEN"] * inside
    old, new = [
        ["SET x = 1"] * (not inside)
        + scripts.block(3)
        + ["ENDIF", "DONE"] * inside
        + scripts.block(2)
        + scripts.function()
        for _ in range(2)
    ]
    server = serve(lab.write("old.seq", "\n".join(head + old)))
    wire = server.connect()
    if inside:
        wire.run_to_pause()
    if seed % 6 < 2:
        lab.write("old.seq", "\n".join(head + new))
        wire.send("RELOAD")
        assert wire.errors() == []
    else:
        for command in edit_towards(chance, old, new):
            verb, at, *text = command.split(" ", 2)
            wire.send(" ".join([verb, str(int(at) + len(head)), *text]), *["*CLS"] * (chance.random() < 0.3))
    assert wire.ask("SHOWLINES?").split("|")[1:] == [f"{at}:{line}" for at, line in enumerate(head + new)]
    wire.send("*CLS")
    wire.run_to_pause()
    assert wire.errors() == []
    assert server.stop() == lab.output("\n".join(head + new).replace("PAUSE", ""))


def test_an_edit_changes_what_names_mean_on_other_lines(serve):
    server = serve()
    wire = server.connect()
    wire.add("PRINT PI > 3, ABS(-1), x")
    wire.send("SET x = 1")
    wire.run_to_pause()
    wire.send("INSERTLINE 0 SET PI = 0", "INSERTLINE 0 LOCAL x = 2")
    wire.add("FUNCTION ABS(a)\nRETURN 7\nENDFUNCTION")
    wire.run_to_pause("RESTART")
    assert server.stop() == ["1 1 1", "0 7 2"]


def test_errors_in_an_added_include_and_before_a_branch_are_reported_and_skipped(lab, serve):
    wire = serve().connect()
    lab.write("lib.seq", "SET a = = 1\nSET b = 1")
    wire.add('INCLUDE "lib.seq"\nINCLUDE "none.seq"\nPARALLEL\nSET c = 1\nBRANCH\nSET d = 1\nENDPARALLEL\nSET e = 1')
    assert [error.split(";")[1].split(": ")[0] for error in wire.errors()] == ["lib.seq:1", "sequence:2", "sequence:3"]
    assert wire.run_to_pause() == {"LINE_EXECUTED_NEXT": 8, "b": 1, "e": 1}


def test_neither_a_typo_nor_a_breakpoint_keeps_a_device_from_closing(lab, serve):
    lab.write("site.cfg", 'devices = ({ name = "M"; class = "D"; });')
    script = 'DEVICE "D"\nFUNCTION close(self)\nPRINT "closed"\nENDFUNCTION\nENDDEVICE'
    server = serve(lab.write("a.seq", script), "--config", "site.cfg")
    wire = server.connect()
    wire.send("BREAK 3", "REPLACELINE 1 FUNCTION close(self")
    assert "have not taken effect" in wire.errors()[-1]
    assert server.stop() == ["closed"]
