"""Kills, full disks and second writers."""

import contextlib
import os
import random
import resource
import shutil
import signal
import sqlite3
import subprocess

import h5py
import pytest
from stored import column, outcomes, read_fixed, sql, until
from support import PATIENCE, read_until

COUNTING = """
PRINT BEGIN_RUN()
FOR (n = 0; ; n = $n + 1)
  RECORD("s", {n: $n, text: "row $n"})
  PUT("p", $n)
  IF $n % 200 == 199 THEN
    PRINT $n, NEXT_CYCLE()
    SLEEP 1ms
  ENDIF
DONE
"""
# It can be made to end by an instrument's answer.
FLOODING = """
ON CHANGE "STORAGE.Trouble"
  PRINT $event.status
DONE
RECORD("s", {n: -1, wave: []})
PRINT "begun"
QUERY(":HV:GO?", 1h)
FOR n IN RANGE(4000)
  RECORD("s", {n: $n, wave: LIST(500, $n)})
DONE
PRINT "done"
"""


@pytest.fixture
def data(lab):
    return lab.folder / "tactus-data"


def test_kills_at_seeded_points_leave_whole_runs_and_new_numbers(lab, data):
    """The delay of 0.2 s is a figure of the benchmark; here, what could be read before the kill must stay."""
    chance = random.Random(1)
    seen = {}
    for _ in range(8):
        process = lab.start(COUNTING)
        run = int(process.stdout.readline())
        assert run > max(seen, default=0)
        for _ in range(chance.randint(0, 30)):
            process.stdout.readline()
        seen[run] = max(len(lab.tactus("export", "--stream", "s", "--run", run).stdout.splitlines()) - 1, 0)
        process.kill()
        process.wait()
    assert lab.run("PRINT 1").returncode == 0
    assert outcomes(lab) == dict.fromkeys(seen, "interrupted") and not list(data.glob("*/*.part"))
    assert sum(seen.values()) > 0
    for run, readable in seen.items():
        with h5py.File(data / f"run{run:06}" / f"run{run:06}.nxs") as file:
            rows = file["entry/streams/s/n"][:].tolist() if "s" in file["entry/streams"] else []
            assert rows == list(range(len(rows))) and len(rows) >= readable
        values = [value for (value,) in sql(data, f"SELECT value FROM history WHERE run = {run}")]
        assert values == list(range(len(values)))


@pytest.mark.parametrize("rest", ["SLEEP 1h", "WHILE 1\nDONE"])
def test_a_lone_row_reaches_the_disk_without_further_help(lab, data, rest):
    process = lab.start('RECORD("s", {a: 1})\nPUT("p", 2)\n' + rest)
    until(lambda: lab.tactus("export", "--stream", "s").stdout.endswith(",1\n"))
    until(lambda: ",p,2," in lab.tactus("export", "--points", "p").stdout)
    process.kill()
    process.wait()
    assert column(lab, "s", "a") == ["1"] and sql(data, "SELECT value FROM history") == [(2,)]


@pytest.mark.parametrize("tail, cut", [(b"\1" * 11, 11), (bytes(4096), 4096), (b"", 0)])
def test_a_torn_tail_is_cut(lab, data, tail, cut):
    process = lab.start('BEGIN_RUN()\nRECORD("s", {a: 1})\nRECORD("s", {a: 0})\nSLEEP 1h')
    until(lambda: lab.tactus("export", "--stream", "s").stdout.count("\n") == 3)
    process.kill()
    process.wait()
    (growing,) = data.glob("*/*.dat.part")
    growing.write_bytes(growing.read_bytes() + tail)
    growing.with_name("empty.dat.part").write_bytes(b"tactus str")
    assert (f"{cut} bytes were cut" in lab.run("PRINT 1").stderr) == (cut > 0)
    (complete,) = data.glob("*/*.dat*")
    assert complete.suffix == ".dat" and read_fixed(complete)[1]["a"].tolist() == [1, 0]
    assert lab.run("PRINT 1").stderr == ""


def test_two_processes_cannot_write_one_folder(lab):
    first = lab.start('RECORD("s", {a: 1})\nPRINT "in"\nSLEEP 1h')
    read_until(first.stdout, "in")
    second = lab.run('PRINT "ran"\nRECORD("s", {a: 2})')
    assert (second.returncode, second.stdout) == (2, "") and f"process {first.pid}" in second.stderr
    assert lab.output("PRINT 1") == ["1"]
    first.terminate()
    assert first.wait() == 143
    lab.output('RECORD("s", {a: 3})')
    assert column(lab, "s", "a") == ["1", "3"]


class LimitedFiles:
    """A full disk, as far as one process can tell."""

    def __init__(self, folder):
        self.folder = folder

    def fill(self, process):
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (100_001, resource.RLIM_INFINITY))

    def free(self, process):
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)


class SmallDisk:
    def __init__(self, folder):
        self.folder = folder

    def fill(self, process):
        with open(self.folder / "ballast", "wb") as ballast:
            os.posix_fallocate(ballast.fileno(), 0, shutil.disk_usage(self.folder).free - 200_000)

    def free(self, process):
        (self.folder / "ballast").unlink()


@pytest.fixture(params=["limit", "tmpfs"])
def disk(request, lab, data):
    if request.param == "limit":
        yield LimitedFiles(data)
        return
    data.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", data], capture_output=True).returncode != 0:
        pytest.skip("this user can't mount a tmpfs")
    yield SmallDisk(data)
    lab.stop_all()
    subprocess.run(["umount", data], check=True)


def flood(lab, instrument, disk, buffer):
    hv = instrument()
    lab.write("site.cfg", f"storage = {{ bufferMiB = {buffer}; }};")
    process = lab.start(FLOODING, hv.node, "--config", "site.cfg")
    hv.wait_for("GO?")
    disk.fill(process)
    hv.connections[0].sendall(b"1\n")
    return process


def test_a_full_disk_raises_an_alarm_holds_the_producer_and_loses_nothing(lab, instrument, disk, data):
    process = flood(lab, instrument, disk, buffer=2)
    assert "done" not in read_until(process.stdout, "FATAL")
    assert "can't write" in read_until(process.stderr, "the buffer is full")
    disk.free(process)
    read_until(process.stdout, "done")
    assert process.wait() == 0
    assert column(lab, "s", "n") == [str(n) for n in range(-1, 4000)]
    assert ("fatal", "STORAGE.Trouble") in sql(data, "SELECT level, point FROM alarms")


def test_a_slow_disk_raises_an_alarm(lab, serve, data):
    """Another connection's lock stalls the history, as a slow disk would."""
    wire = serve().connect()
    wire.send('PUT("p", 1)')
    until(lambda: ",p,1," in lab.tactus("export", "--points", "p").stdout)
    with contextlib.closing(sqlite3.connect(data / "history.sqlite", PATIENCE)) as other:
        other.execute("BEGIN IMMEDIATE")
        wire.send('PUT("p", 2)')
        wire.until("ALARMS?", "STORAGE.Trouble")
    wire.until("POINTS?", "STORAGE.Trouble = 0")
    assert sql(data, "SELECT value FROM history WHERE point = 'p'") == [(1,), (2,)]


def test_the_end_waits_for_a_full_disk(lab, instrument, disk):
    process = flood(lab, instrument, disk, buffer=100)
    read_until(process.stderr, "still waiting for the disk")
    disk.free(process)
    assert process.wait() == 0 and len(column(lab, "s", "n")) == 4001


def test_giving_up_on_a_full_disk_says_what_is_lost(lab, instrument, data):
    process = flood(lab, instrument, LimitedFiles(data), buffer=2)
    read_until(process.stdout, "FATAL")
    process.send_signal(signal.SIGTERM)
    read_until(process.stderr, "bytes of data are lost")
    assert process.wait() == 143 and lab.run("PRINT 1").returncode == 0
    rows = column(lab, "s", "n")
    assert rows == [str(n) for n in range(-1, len(rows) - 1)]


def test_a_summary_that_does_not_fit_is_made_at_the_next_start(lab, data):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    script = 'BEGIN_RUN()\nFOR n IN RANGE(4)\nRECORD("s", {wave: LIST(50000, $n)})\nNEXT_CYCLE()\nDONE'
    done = lab.run(script, preexec_fn=limit, env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0:exitcode=99"})
    assert done.returncode == 1 and "run000001.nxs" in done.stderr and not list(data.glob("*/*.nxs*"))
    lab.output("PRINT 1")
    with h5py.File(data / "run000001" / "run000001.nxs") as file:
        assert file["entry/streams/s/wave"].shape == (4, 50000) and file["entry/outcome"][()] == b"completed"


def test_a_resumed_script_skips_no_row_and_goes_on_in_a_new_run(lab, instrument, data):
    script = """
        ALARM("p", {errorAbove: 1})
        DERIVE "twice" = 2 * GET("p")
        ON DATA "s"
          SET event.value.twice = GET("twice")
        DONE
        ON RUN END
          PRINT "end", $event.value, POINT("p").status
        DONE
        BEGIN_RUN()
        FOR n IN RANGE(40)
          PUT("p", $n)
          RECORD("s", {n: $n})
          QUERY(":HV:AT? $n", 1h)
        DONE
        END_RUN()
        """
    hv = instrument(lambda line, connection: None if hv.lines == [f"AT? {n}" for n in range(21)] else b"1\n")
    process = lab.start(script, hv.node, "--journal", "j")
    hv.wait_for("AT? 20")
    process.kill()
    process.wait()
    assert lab.output(script, hv.node, "--journal", "j", "--resume") == ["end 2 ERROR"]
    assert outcomes(lab) == {1: "interrupted", 2: "completed"}
    assert column(lab, "s", "twice") == [str(2 * n) for n in range(40)]
    assert sql(data, "SELECT run, value FROM run_values WHERE name = 'continues'") == [(2, 1)]
