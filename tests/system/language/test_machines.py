"""State machines as the command shows them: graphs, signals, files and limits."""

import signal
import subprocess

import pytest
from support import PATIENCE, ROOT, read_until
from test_files import SAVED_AS

MACHINES = ROOT / "tests" / "scripts" / "machines"
NESTED_IF = ROOT / "tests" / "scripts" / "locks" / "parts" / "nested_if.sml"
SWITCH = "object: S\n\tstate: OFF ! Größe\n\t\taction: ON\n\t\t\tmove_to ON\n\tstate: ON\n"


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_sml_reads_the_same_however_it_is_saved(lab, save):
    lab.write("my file.SMI", save(SWITCH))
    assert lab.output('SEND("s", "on")\nSETTLE()\nPRINT STATE("my file::s")', "my file.SMI") == ["ON"]


def plain_layout(lab, *arguments):
    """The nodes and edges that Graphviz itself finds."""
    drawn = lab.tactus("graph", *arguments)
    assert drawn.returncode == 0, drawn.stderr
    lines = subprocess.check_output(["dot", "-Tplain"], input=drawn.stdout, text=True).splitlines()
    return [[line for line in lines if line.startswith(kind)] for kind in ["node", "edge"]]


def test_graphviz_draws_a_tree_and_parts_of_it(lab):
    def counts(*options):
        return [len(found) for found in plain_layout(lab, MACHINES / "trees.sml", *options)]

    assert counts() == [27, 26]
    assert counts("--depth", 1) == [7, 6]
    assert counts("--root", "hall/a") == [11, 10]


def test_graphviz_draws_a_class_with_its_colours(lab):
    nodes, edges = plain_layout(lab, MACHINES / "parts" / "Crate.fsm", "--class", "crate")
    assert len(nodes) == 4 and "#FF8A80" in nodes[1]
    assert sum("dashed" in edge for edge in edges) == 4


def test_mermaid_links_domains_and_escapes_names(lab):
    drawn = lab.tactus(
        "graph",
        MACHINES / "domains.sml",
        MACHINES / "parts" / "lower.sml",
        "--format",
        "mermaid",
        "--root",
        "domains::top",
    )
    assert drawn.stdout == 'flowchart LR\n  n0["DOMAINS::TOP"]\n  n1["PUMP"]\n  n0 --> n1\n'
    assert (
        '|"DRAIN#38;LOCK"|'
        in lab.tactus("graph", MACHINES / "syntax.sml", "--class", "Pump", "--format", "mermaid").stdout
    )


def test_graph_names_a_misspelt_class(lab):
    done = lab.tactus("graph", MACHINES / "trees.sml", "--class", "Chanel")
    assert done.returncode == 2 and "did you mean CHANNEL?" in done.stderr


def test_actions_and_conditions_are_bytecode(lab):
    listing = lab.tactus("disasm", NESTED_IF).stdout
    action = listing[listing.index("BOSS.IDLE.GO") :]
    assert [line.split()[1] for line in action.splitlines() if line[:6].strip().isdigit()][:5] == [
        "Lock",
        "Test",
        "JumpUnless",
        "Chosen",
        "Do",
    ]


def test_early_unlocking_is_per_domain_and_diag_turns_the_trace_on(lab):
    for name in ["early", "late"]:
        lab.write(name + ".sml", NESTED_IF.read_text())
    done = lab.run(
        'SEND("early::&DOMAIN", "DIAG", {level: 1})\nSEND("early::BOSS", "GO")\nSEND("late::BOSS", "GO")\nSETTLE()\n'
        'PRINT STATE("early::BOSS"), STATE("late::BOSS")',
        *["early.sml", "late.sml", "--virtual-time", "--config"],
        lab.write("site.cfg", 'domains = ({ name = "early"; earlyUnlock = true; });'),
    )
    assert done.stdout == "DONE IDLE\n"
    assert [line for line in done.stderr.splitlines() if line.startswith("[")] == [
        "[0.000] EARLY::PUMP ON",
        "[0.000] EARLY::BOSS DONE",
    ]


def test_ambiguous_names_are_refused(lab):
    for path in ["a.sml", "b.sml", "other/a.sml"]:
        lab.write(path, SWITCH)
    assert "write A::S or B::S" in lab.run('PRINT STATE("S")', "a.sml", "b.sml").stderr
    assert "would both be the domain A" in lab.run("PRINT 1", "a.sml", "other/a.sml").stderr


def test_take_uses_the_mode_object_of_a_generated_file(lab):
    lab.write(
        "side.sml",
        """
        object: SIDE
          state: READY
        object: SIDE_FWM
          parameters: WHO
          state: Excluded
            action: Take(string OWNER = "", string EXCLUSIVE = "YES")
              set WHO = OWNER
              move_to InLocal
          state: InLocal
            action: Release(string OWNER = "")
              move_to Excluded
        """,
    )
    show = 'SETTLE()\nPRINT STATE("SIDE_FWM"), OBJECT("SIDE_FWM").parameters.WHO\n'
    assert lab.output(f'TAKE("SIDE", "shift")\n{show}RELEASE("SIDE", "shift")\n{show}', "side.sml") == [
        "INLOCAL shift",
        "EXCLUDED shift",
    ]


@pytest.mark.parametrize("stage", ["init", "main"])
def test_a_signal_closes_the_devices(lab, instrument, stage):
    hv = instrument()
    lab.write("hv.sml", "object: SUPPLY /associated\n state: ON\n  action: OFF\n")
    process = lab.start(
        f"""
        DEVICE "Supply"
          FUNCTION init(self)
            SETSTATE($self.name, "ON")
            PRINT "init"
            SLEEP {3600 if stage == "init" else 0}
          ENDFUNCTION
          FUNCTION command(self, name, args)
            :HV:RAMP $name
          ENDFUNCTION
          FUNCTION close(self)
            :HV:CLOSE
          ENDFUNCTION
        ENDDEVICE
        TRY
          PRINT "main"
          SLEEP 1h
        FINALLY
          SEND("SUPPLY", "OFF")
        ENDTRY
        """,
        "hv.sml",
        hv.node,
    )
    read_until(process.stdout, stage)
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 130
    hv.wait_for("CLOSE")
    assert hv.lines == (["CLOSE"] if stage == "init" else ["RAMP OFF", "CLOSE"])


@pytest.mark.parametrize(
    "body", ["set N = N + 1", "do GO SELF", "do GO SELF\n" * 9], ids=["counting", "doubling", "tenfold"]
)
def test_a_runaway_machine_is_reported_and_comes_to_rest(lab, body):
    lab.write("m.sml", f"object: SELF\nparameters: int N\nstate: S\naction: GO\n{body}\ndo GO SELF\n")
    done = lab.run('SEND("SELF", "GO")\nSETTLE()\nPRINT "on"', "m.sml")
    assert (done.returncode, done.stdout) == (0, "on\n")
    assert "livelock: SELF" in done.stderr and len(done.stderr) < 20000


def test_endless_calls_end_only_their_action(lab):
    lab.write(
        "m.sml", "object: A\nfunction: F\ncall F\ncall F\nstate: S\naction: GO\ncall F\naction: ON\nmove_to T\nstate: T"
    )
    done = lab.run('SEND("A", "GO")\nSEND("A", "ON")\nSETTLE()\nPRINT STATE("A")', "m.sml")
    assert done.stdout == "T\n" and "limit of 100000" in done.stderr


ACTION = "class: C\nstate: S\naction: GO\n{}\nobject: A is_of_class C\n"
SHAPES = {
    "brackets": (200, lambda n: ACTION.format("if " + "(" * n + "A in_state S" + ")" * n + " then\nendif")),
    "operators": (2000, lambda n: ACTION.format("if A in_state S" + " or A in_state S" * n + " then\nendif")),
    "ifs": (200, lambda n: ACTION.format("if A in_state S then\n" * n + "endif\n" * n)),
    "nodes": (200, lambda n: ACTION.format("") + "node: N is_of_class C {\n" * n + "}\n" * n),
}


@pytest.mark.parametrize("limit, shape", SHAPES.values(), ids=SHAPES)
def test_a_limit_of_sml(lab, limit, shape):
    assert lab.output('SEND("A", "GO")\nSETTLE()\nPRINT STATE("A")', lab.write("m.sml", shape(limit))) == ["S"]
    for size in [limit + 1, limit * 20]:
        done = lab.tactus("check", lab.write("m.sml", shape(size)))
        assert done.returncode == 2 and f"limit of {limit}" in done.stderr


def test_a_hundred_thousand_devices_under_a_locking_parent(lab):
    lab.write(
        "m.sml",
        """
        class: Channel /associated
          state: OFF
            action: ON
          state: ON
        class: Top
          state: OFF
            action: ON
              do ON $ALL$Channel
              if ( $ALL$Channel in_state ON ) then
                move_to ON
              endif
          state: ON
        node: T is_of_class Top { node: C[1..100000] is_of_class Channel }
        """,
    )
    assert (
        lab.output(
            """
        DEVICE "Channel"
          FUNCTION init(self)
            SETSTATE($self.name, "OFF")
          ENDFUNCTION
          FUNCTION command(self, name, args)
            SLEEP RANDOM()
            SETSTATE($self.name, $name)
          ENDFUNCTION
        ENDDEVICE
        SET changes = 0
        ON STATE "T/*"
          SET changes = $changes + 1
        DONE
        SEND("T", "ON")
        SLEEP 1s
        SETTLE()
        PRINT STATE("T"), $changes
        """,
            "m.sml",
            "--virtual-time",
        )
        == ["ON 100000"]
    )


UNKNOWN_STATE = """
class: Pump
  state: IDLE
object: P is_of_class Pump
objectset: TYPED is_of_class Pump {P}
objectset: LOOSE {P}
object: BOSS
  state: START
    when ( P in_state DISABLED ) move_to WRONG
    when ( all_in TYPED in_state DISABLED ) move_to WRONG
    when ( any_in LOOSE in_state {DISABLED, GONE} ) move_to WRONG
    when ( all_in LOOSE not_in_state DISABLED and P in_state {DISABLED, IDLE} ) do CHECK
    action: CHECK
      if ( not ( at_least 1 TYPED in_state DISABLED ) ) then
        move_to RIGHT
      endif
      move_to WRONG
  state: RIGHT
  state: WRONG
"""


def test_a_state_that_nothing_has_is_one_that_nothing_is_in(lab):
    lab.write("rig.sml", UNKNOWN_STATE)
    done = lab.run('SETTLE()\nPRINT STATE("BOSS")\nPRINT WHY("BOSS")', "rig.sml")
    assert done.returncode == 0 and done.stdout.startswith("RIGHT\n") and "because P was IDLE" in done.stdout
    assert done.stderr.count("warning:") == 7 and "PUMP has no state DISABLED" in done.stderr
    assert "the state WRONG of BOSS is unreachable" in lab.tactus("verify", "rig.sml").stderr
    assert len(plain_layout(lab, "rig.sml", "--class", "BOSS")[0]) >= 3


def test_a_reload_may_bring_a_state_that_a_rule_tests_for(lab, serve):
    lab.write(
        "rig.sml", UNKNOWN_STATE.replace("  state: RIGHT", "  state: RIGHT\n when ( P in_state OFF ) move_to WRONG")
    )
    wire = serve("rig.sml").connect()
    wire.until("STATE? BOSS", "RIGHT")
    text = (lab.folder / "rig.sml").read_text()
    lab.write("rig.sml", text.replace("  state: IDLE", "  state: IDLE\n action: STOP\n move_to OFF\n state: OFF"))
    wire.send("RELOAD", "SEND P STOP")
    wire.until("STATE? BOSS", "WRONG")
