"""What is stored can be read back exactly, by other people's tools."""

import json
import math
import random
import shutil
import struct
import subprocess

import h5py
import numpy
import pytest
from stored import bits, column, outcomes, read_fixed, sql, table
from support import ROOT

SAMPLE = ROOT / "tests" / "formats" / "data-1"
AWKWARD = [0.0, -0.0, 0.1, 1 / 3, 5e-324, 1.7976931348623157e308, 2.0**53, 1e22, math.inf, -math.inf, math.nan]


@pytest.fixture
def data(lab):
    return lab.folder / "tactus-data"


def literal(number):
    return repr(number).upper() if not math.isfinite(number) else repr(number)


def test_every_reader_gets_the_same_bits(lab, data):
    chance = random.Random(5)
    numbers = AWKWARD + [x for x in struct.unpack("<300d", chance.randbytes(2400)) if not math.isnan(x)]
    times = [1_800_000_000_000_000_001 + 3 * index for index in range(len(numbers))]
    lab.output(
        f"""
        SET times = {json.dumps([str(time) for time in times])}
        SET n = 0
        BEGIN_RUN()
        FOR x IN [{", ".join(map(literal, numbers))}]
          RECORD("s", {{x: $x, pair: [$x, 1]}}, $times[$n])
          RECORD("plain", {{x: $x}}, $times[$n])
          PUT("p", $x, "good", $times[$n])
          SET n = $n + 1
        DONE
        """
    )
    wanted = bits(numbers)
    _, rows = read_fixed(next(data.glob("run000001/plain*.dat")))
    assert bits(rows["x"]) == wanted and rows["time_ns"].tolist() == times
    history = sql(data, "SELECT time_ns, value FROM history")
    assert bits(math.nan if value is None else value for _, value in history) == wanted
    assert [time for time, _ in history] == times
    with h5py.File(data / "run000001" / "run000001.nxs") as file:
        for group, field in [("streams/s", "x"), ("points/p", "value")]:
            assert bits(file[f"entry/{group}/{field}"]) == wanted
            assert file[f"entry/{group}/time_ns"][:].tolist() == times
        assert bits(file["entry/streams/s/pair"][:, 0]) == wanted
    for choice, field in [(["--stream", "s"], "x"), (["--points", "*"], "value")]:
        rows = table(lab, "export", data, *choice)
        assert bits(float(row[field]) for row in rows) == wanted and [int(row["time_ns"]) for row in rows] == times
        lines = [json.loads(line) for line in lab.tactus("export", *choice, "--format", "jsonl").stdout.splitlines()]
        assert bits(math.nan if line[field] is None else line[field] for line in lines) == wanted
        assert [line["time_ns"] for line in lines] == times
    shell = subprocess.run(["sqlite3", data / "history.sqlite", "PRAGMA integrity_check"], capture_output=True)
    assert shell.stdout == b"ok\n"


def test_rows_may_differ(lab, data):
    lab.output(
        """
        BEGIN_RUN()
        FOR n IN RANGE(50)
          RECORD("s", {a: $n})
          RECORD("s", {b: "text $n", a: "OVERLOAD"})
          RECORD("s", {wave: RANGE($n % 3)})
          RECORD("s", {})
        DONE
        """
    )
    rows = [json.loads(line) for line in lab.tactus("export", "--stream", "s", "--format", "jsonl").stdout.splitlines()]
    for row in rows:
        del row["time_ns"]
    assert rows[4:12] == [
        *[{"a": 1}, {"a": "OVERLOAD", "b": "text 1"}, {"wave": [0]}, {}],
        *[{"a": 2}, {"a": "OVERLOAD", "b": "text 2"}, {"wave": [0, 1]}, {}],
    ]
    assert len(rows) == 200 and len(list(data.glob("*/*.dat"))) == 3
    with h5py.File(data / "run000001" / "run000001.nxs") as file:
        stream = file["entry/streams/s"]
        assert stream["a_present"][:5].tolist() == [1, 0, 0, 0, 1] and math.isnan(stream["a"][1])
        assert stream["a_2"][1] == b"OVERLOAD" and stream["a_2"].attrs["long_name"] == "a"
        assert stream["wave"][10].tolist() == [0, 1]


def test_a_sparse_file_of_numbers_is_one_numpy_array(lab, data):
    lab.output('RECORD("s", {a: 1, b: 2})\nRECORD("s", {b: 3})\nRECORD("s", {b: 4, a: 5})')
    _, rows = read_fixed(sorted(data.glob("*/*.dat"))[1])
    assert bits(rows["a"]) == bits([math.nan, 5]) and rows["(present)"].tolist() == [[2], [3]]


def test_the_nexus_file_describes_the_run(lab, data):
    lab.write("site.cfg", 'token = "se\\"cret" "more"; points = ( { name = "HV.V"; unit = "V"; } );')
    lab.write("rig.sml", "object: HV\n state: OFF\n  action: GO\n   move_to ON\n state: ON")
    script = """
        INCLUDE "rig.sml"
        PARAM top = 100
        PUT("HV.V", 1)
        BEGIN_RUN({title: "Ramp ω", sample: "Si"})
        SETUNITS("a/b", {volts: "V"})
        FOR cycle IN [1, 2]
          RECORD("a/b", {volts: $top * $cycle})
          PUT("HV.V", $top * $cycle)
          SLEEP 10s
          NEXT_CYCLE()
        DONE
        SEND("HV", "GO")
        SETTLE()
        WARN("dusty")
        END_RUN()
        PUT("HV.V", 0)
        """
    lab.output(script, "--virtual-time", "--config", "site.cfg", "-D", "top=7")
    path = data / "run000001" / "run000001.nxs"
    assert b"cret" not in path.read_bytes() + (data / "history.sqlite").read_bytes()
    with h5py.File(path) as file:
        entry = file[file.attrs["default"]]
        assert entry.attrs["NX_class"] == "NXentry" and entry["title"].asstr()[()] == "Ramp ω"
        assert (entry["duration"][()], entry["outcome"][()]) == (20, b"completed")
        assert (entry["parameters/top"][()], entry["parameters/sample"][()]) == (7, b"Si")
        assert entry["script/test_seq/data"].asstr()[()] == (lab.folder / "test.seq").read_text()
        assert b"move_to" in entry["script/rig_sml/data"][()] and b"-D top=7" in entry["configuration/options/data"][()]
        assert b'unit = "V"' in entry["configuration/site_cfg/data"][()]
        log = entry["points/HV_V"]
        assert log.attrs["long_name"] == "HV.V" and log["value"][:].tolist() == [7, 14]
        assert numpy.allclose(log["time"], [0, 10], atol=1e-5) and entry["points_at_start/HV_V"][()] == 1
        streams = entry[entry.attrs["default"]]
        plotted = streams[streams.attrs["default"]]
        assert plotted[plotted.attrs["signal"]][:].tolist() == [7, 14] and plotted["volts"].attrs["units"] == "V"
        names = entry["files/a_b/file_name"].asstr()[:]
        assert [read_fixed(path.parent / name)[0]["cycle"] for name in names] == [1, 2]
        assert entry["cycles/cycle"][:].tolist() == [1, 2, 3]
        assert {b"ON", b"dusty"} <= set(entry["events/text"][:])


def test_edits_and_operators_are_kept_with_the_run(lab, serve, data):
    lab.write("live.seq", "BEGIN_RUN()\nPAUSE\nSET x = 1\nEND_RUN()\n")
    server = serve("live.seq")
    wire = server.connect()
    wire.send("RESUME")
    wire.until("CYCLE?", "1,1")
    wire.until("STATUS?", "PAUSED")
    wire.send("REPLACELINE 2 SET x = 2", "RESUME")
    wire.until("CYCLE?", "0,0")
    server.stop()
    with h5py.File(data / "run000001" / "run000001.nxs") as file:
        versions = [note["data"][()].split(b"\n")[2] for note in file["entry/script"].values()]
        assert versions == [b"SET x = 1", b"SET x = 2"]
        assert b"REPLACELINE 2 SET x = 2" in list(file["entry/events/text"])
    assert sql(data, "SELECT run, text FROM actions")[0] == (0, "RESUME")


def test_the_folder_is_made_only_when_something_is_stored(lab, data):
    lab.write("rig.sml", "object: A\n state: S")
    lab.output('INCLUDE "rig.sml"\nWARN("x")\nIF 0 THEN\nRECORD("s", {a: 1})\nENDIF')
    lab.output("PRINT 1", "--out", "named")
    assert not data.exists() and not (lab.folder / "named").exists()
    lab.output('INCLUDE "rig.sml"\nWARN("early")\nPUT("p", 1)')
    assert sql(data, "SELECT text FROM messages") == [("early",)]
    lab.output('INCLUDE "rig.sml"', "--out", "a/b")
    assert sql(lab.folder / "a/b", "SELECT object, state FROM states") == [("A", "S")]


def test_a_folder_that_cannot_be_used_is_refused_before_anything_runs(lab, data):
    script = 'PRINT "ran"\nRECORD("s", {a: 1})'
    lab.write("plain", "x")
    done = lab.run(script, "--out", "plain/data")
    assert (done.returncode, done.stdout) == (2, "") and "is no folder" in done.stderr
    lab.write("tactus-data/tactus.lock", "tactus data 2\nclosed\n")
    for done in [lab.run(script), lab.tactus("runs")]:
        assert (done.returncode, done.stdout) == (2, "") and "a later release" in done.stderr
    lab.write("other/history.sqlite", "no database, but long enough to be looked at" * 9)
    done = lab.run(script, "--out", "other")
    assert (done.returncode, done.stdout) == (2, "") and "not a database" in done.stderr


def test_numbers_do_not_repeat_when_runs_are_moved_away(lab, data):
    assert lab.output("PRINT BEGIN_RUN()\nEND_RUN()\nPRINT BEGIN_RUN()") == ["1", "2"]
    shutil.rmtree(data / "run000002")
    assert lab.output("PRINT BEGIN_RUN()") == ["3"]
    for path in data.glob("history.*"):
        path.unlink()
    assert lab.output("PRINT BEGIN_RUN()") == ["4"]


def test_how_a_run_ended_is_kept(lab, data):
    lab.run('BEGIN_RUN()\nFAIL "x"')
    lab.run('BEGIN_RUN()\nTRY\nFAIL "x"\nFINALLY\nEND_RUN()\nENDTRY')
    lab.run('ON RUN BEGIN\nFAIL "no"\nDONE\nBEGIN_RUN()')
    lab.run('BEGIN_RUN()\nEND_RUN("junk")\nBEGIN_RUN()')
    assert outcomes(lab) == {1: "aborted", 2: "aborted", 3: "vetoed", 4: "junk", 5: "completed"}
    assert sorted(path.stem[-1] for path in data.glob("*/*.nxs")) == list("1245")


def test_restart_ends_the_run_of_the_sequence(lab, serve):
    lab.write("live.seq", 'ON RUN END\nSLEEP 1ms\nPRINT "end", $event.value\nDONE\nBEGIN_RUN()\nSLEEP 1h\n')
    server = serve("live.seq")
    wire = server.connect()
    wire.send("RESUME")
    wire.until("CYCLE?", "1,1")
    wire.send("RESTART")
    wire.until("CYCLE?", "2,1")
    assert server.stop() == ["end 1", "end 2"] and outcomes(lab) == {1: "aborted", 2: "aborted"}


def test_format_1_opens(lab, data):
    """The sample's second run was killed, and its file ends in a torn row."""
    shutil.copytree(SAMPLE / "data", data)
    for _ in range(2):
        assert lab.tactus("export", "--stream", "*").stdout == (SAMPLE / "streams.csv").read_text()
        assert lab.tactus("export", "--points", "*").stdout == (SAMPLE / "points.csv").read_text()
        assert outcomes(lab) == {1: "completed", 2: "interrupted"}
        assert "torn row" in lab.run("PRINT 1").stderr or not list(data.glob("*/*.part"))
    assert lab.output("PRINT BEGIN_RUN()") == ["3"]
    for run in ["1", "2"]:
        with h5py.File(data / f"run00000{run}" / f"run00000{run}.nxs") as file:
            assert file.attrs["tactus_format"] == "1"
            assert file["entry/streams/iv/volts"][:].tolist() == [*map(float, column(lab, "iv", "volts", "--run", run))]
