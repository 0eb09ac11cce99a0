"""The commands that read stored data."""

import json
import os
import re
from xml.etree import ElementTree

import pytest
from stored import column, table
from support import read_until

SCRIPT = """
RECORD("iv", {n: 0}, "2030-01-01T00:00:00Z")
FOR run IN [1, 2, 3]
  BEGIN_RUN({title: "pass $run"})
  FOR cycle IN [1, 2]
    LOCAL n = 10 * $run + $cycle
    RECORD("iv", {n: $n}, "2030-01-01T00:00:${n}.5Z")
    RECORD("iv_fit", {slope: $n})
    PUT("HV.V", $n, "good", "2030-01-01T00:00:${n}.5Z")
    PUT("GAS.Flow", 1)
    NEXT_CYCLE()
  DONE
  END_RUN()
DONE
"""


@pytest.fixture
def filled(lab):
    lab.output(SCRIPT)


@pytest.mark.parametrize(
    "options, wanted",
    [
        (["--run", "2"], [21, 22]),
        (["--run", "2..3"], [21, 22, 31, 32]),
        (["--run", "last"], [31, 32]),
        (["--from", "2030-01-01T00:00:12.5Z", "--to", "2030-01-01T01:00:22+01:00"], [12, 21]),
        (["--from", "1893456031.5"], [31, 32]),
        (["--run", "1-3", "--to", "1893456011500000000"], [11]),
        (["--from", "2031-01-01"], []),
    ],
)
def test_streams_and_points_are_selected_alike(lab, filled, options, wanted):
    assert [int(n) for n in column(lab, "iv", "n", *options)] == wanted
    assert [int(row["value"]) for row in table(lab, "export", "--points", "HV.*", *options)] == wanted


def test_cycles_patterns_and_the_time_between_runs(lab, filled):
    assert column(lab, "IV", "n", "--cycle", 2) == ["12", "22", "32"]
    assert lab.tactus("export", "--stream", "iv", "--run", 0).stdout == "time_ns,n\n1893456000000000000,0\n"
    assert column(lab, "iv*", "stream", "--run", 1) == ["iv", "iv_fit"] * 2
    assert lab.tactus("export", "--stream", "iv", "-o", "iv.jsonl").stdout == ""
    assert json.loads((lab.folder / "iv.jsonl").read_text().splitlines()[1]) == {
        "time_ns": 1893456011500000000,
        "n": 11,
    }
    assert re.search(r"^ +2 .* 3  completed +\S+run000002.nxs  pass 2$", lab.tactus("runs").stdout, re.M)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["export", "--stream", "vi"], "iv"),
        (["export", "--points", "HV.W"], "did you mean HV.V?"),
        (["export", "nowhere", "--stream", "iv"], "there is no stored data in nowhere"),
        (["export", "--stream", "iv", "--run", "9"], "there is no run 9"),
        (["export", "--stream", "iv", "--from", "noon"], "this is no time"),
        (["export"], "--stream"),
        (["plot", "--stream", "iv", "-y", "m"], "did you mean n?"),
        (["plot", "--stream", "iv", "--from", "2031-01-01"], "no numbers to draw"),
    ],
)
def test_bad_requests_are_refused(lab, filled, arguments, message):
    done = lab.tactus(*arguments, "-o", "out")
    assert done.returncode == 2 and message in done.stderr and not (lab.folder / "out").exists()


def test_text_stays_text(lab):
    texts = ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "\tx", 'a,"b"\nc', "plain", "", "µ"]
    lab.output(
        f'FOR t IN {json.dumps(texts, ensure_ascii=False)}\nRECORD("s", {{"=t": $t, n: -2}})\nPUT("p", $t)\nDONE'
    )
    guarded = ["'" + text for text in texts[:6]] + texts[6:]
    assert column(lab, "s", "'=t") == guarded and set(column(lab, "s", "n")) == {"-2"}
    assert [row["value"] for row in table(lab, "export", "--points", "p")] == guarded
    lines = lab.tactus("export", "--stream", "s", "--format", "jsonl").stdout.splitlines()
    assert [json.loads(line)["=t"] for line in lines] == texts


def test_a_damaged_file_is_named_and_the_others_are_exported(lab, filled):
    first, second = sorted(lab.folder.glob("tactus-data/run000002/iv-*"))
    first.write_bytes(first.read_bytes().replace(b'"fields"', b'"fi'))
    second.write_bytes(second.read_bytes()[:-3])
    done = lab.tactus("export", "--stream", "iv")
    assert done.returncode == 1 and first.name in done.stderr and second.name in done.stderr
    assert re.findall(r",(\d+)", done.stdout) == ["0", "11", "12", "31", "32"]


def test_the_log_is_filtered(lab):
    lab.output('ALARM("p", {errorAbove: 1})\nNOTE("50% hello")\nBEGIN_RUN()\nPUT("p", 2)\nWARN("a\\nb")\nEND_RUN()')

    def log(*options):
        return [line[24:] for line in lab.tactus("log", *options).stdout.splitlines()]

    assert log("--level", "warning") == ["alarm   error   p is 2, above 1: alarm ERROR", 'message warning "a\\nb"']
    assert log("--kind", "run,alarm", "-n", 1) == ["run     note    run 1 ended: completed"]
    assert log("--match", "0% H*O") == log("--run", 0) == ["message note    50% hello"]
    assert log("--match", "5_") == [] and len(table(lab, "log", "--format", "csv", "--run", 1)) == 4


def test_the_log_is_followed(lab, serve):
    wire = serve("--out", "tactus-data").connect()
    wire.send('NOTE("first")')
    wire.ask("*OPC?")
    follower = lab.spawn("log", "--follow", "--kind", "message")
    read_until(follower.stdout, "first")
    wire.send('WARN("second")')
    assert follower.stdout.readline().endswith("warning second\n")
    follower.stdout.close()
    assert follower.wait() == 0


def drawn(lab, *arguments):
    """The lines of a plot, and its words."""
    done = lab.tactus("plot", *arguments)
    assert done.returncode == 0, done.stderr
    root = ElementTree.fromstring(done.stdout)
    return [one.get("d") for one in root.iter() if one.get("class") == "line"], "\n".join(root.itertext())


def test_a_plot_keeps_one_spike_among_many_rows(lab):
    script = 'FOR n IN RANGE(100000)\nRECORD("s", {"a<b": $n == 54321, n: $n})\nSLEEP 1s\nDONE'
    lab.output(script, "--virtual-time")
    (spiky, _), words = drawn(lab, "--stream", "s")
    assert spiky.count("V6.0") == 1 and len(spiky) < 20_000 and "a<b" in words and "hours since" in words


def test_plots_of_points_of_one_field_against_another_and_of_lists(lab):
    script = """
        CONFIGURE_POINTS("p", {unit: "mbar"})
        FOR x IN [1, 2, NAN, 1e308, -1e308]
          PUT("p", $x)
          RECORD("s", {x: $x, y: 5, wave: [1, 3, 2]})
          SLEEP 1s
        DONE
        """
    lab.output(script, "--virtual-time")
    (line,), words = drawn(lab, "--points", "p")
    assert line.count("M") == 2 and "p (mbar)" in words and "nan" not in line + words
    assert len(drawn(lab, "--stream", "s", "-x", "x")[0]) == 1
    assert drawn(lab, "--stream", "s", "-y", "wave")[0] == ["M23 194.0h0L390 6.0L757 100.0"]


def test_a_read_only_archive_can_be_read(lab, filled):
    data = lab.folder / "tactus-data"
    data.chmod(0o555)
    # Root would ignore the permission, so it gives that power up.
    wrapper = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    done = lab.tactus("export", "--points", "HV.V", wrapper=wrapper)
    assert done.stdout.count("\n") == 7 and not list(data.glob("*-shm")), done.stderr


@pytest.mark.parametrize(
    "command, note",
    [
        (["export", "--stream", "iv"], "no row of iv"),
        (["export", "--points", "HV.*"], "no value of HV.*"),
        (["log"], "no matching log entry"),
    ],
)
def test_a_range_without_data_gets_a_note(lab, filled, command, note):
    done = lab.tactus(*command, "--from", "2001-01-01", "--to", "2001-01-02")
    assert done.returncode == 0 and done.stdout.count("\n") <= 1
    assert f"holds {note} from 2001-01-01 up to 2001-01-02" in done.stderr
    assert lab.tactus(*command).stderr == ""
