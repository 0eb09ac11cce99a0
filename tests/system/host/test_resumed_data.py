"""After a kill and --resume, each row, value and line is there once, or the resume is refused."""

import contextlib
import random
import resource
import shutil
import sqlite3
import struct

import pytest
from stored import column, sql, until
from support import PATIENCE, kill, read_until, repetitions

JOURNAL = ["--journal", "j"]
RESUME = [*JOURNAL, "--resume"]


def counted(count):
    return [str(n) for n in range(count)]


def values(lab, point):
    query = f"SELECT value FROM history WHERE point = '{point}'"
    return [f"{value:.0f}" for (value,) in sql(lab.folder / "tactus-data", query)]


def small_files(size):
    """A full disk, as far as one process can tell. The journal begins anew before it gets that large."""
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def resume(lab, *options):
    return lab.tactus("run", "test.seq", *RESUME, *options)


def kill_at(lab, script, marks, *options):
    """Kills the script each time that it has printed the next of the numbers, or a later one."""
    for index, mark in enumerate(marks):
        process = lab.start(script, *options, *(RESUME if index else JOURNAL))
        while (line := process.stdout.readline()) and int(line) < mark:
            pass
        kill(process)
        assert process.returncode in (0, -9), process.stderr.read()


WIDE_ROWS = """
BEGIN_RUN()
FOR n IN RANGE(300)
  RECORD("s", {{n: $n, wave: LIST(1000, $n)}})
  {}
DONE
END_RUN()
PRINT "recorded"
{}
"""


@pytest.mark.parametrize("rest", ["", 'WHILE READ_TEXT("wait") == "yes"\nSLEEP 10ms\nDONE'], ids=["ended", "running"])
def test_rows_that_a_full_disk_did_not_take_are_recorded_again(lab, rest):
    lab.write("wait", "yes")
    process = lab.start(WIDE_ROWS.format("SLEEP 1ms", rest), *JOURNAL, **small_files(500_000))
    read_until(process.stdout, "recorded")
    read_until(process.stderr, "can't write" if rest else "still waiting for the disk")
    kill(process)
    assert len(column(lab, "s", "n")) < 100
    lab.write("wait", "no")
    done = resume(lab)
    assert done.returncode == 0, done.stderr
    assert column(lab, "s", "n") == counted(300)


def test_rows_that_cannot_be_recorded_again_refuse_the_resume(lab, instrument):
    hv = instrument()
    script = WIDE_ROWS.format("", ':HV:OFF\nQUERY(":HV:WAIT?", 1h)\nRECORD("s", {n: 300})')
    process = lab.start(script, hv.node, *JOURNAL, **small_files(500_000))
    hv.wait_for("WAIT?")
    kill(process)
    hv.handler = lambda line, connection: b"1\n"
    stored = len(column(lab, "s", "n"))
    for options in [[], ["--doubtful", "skip"]]:
        refused = resume(lab, hv.node, *options)
        assert refused.returncode == 2 and "--accept-loss" in refused.stderr
        assert f"run000001 lacks {300 - stored} rows of the stream s" in refused.stderr
    done = resume(lab, hv.node, "--accept-loss")
    assert done.returncode == 1 and "has a gap" in done.stderr
    assert column(lab, "s", "n") == [*counted(stored), "300"] and hv.lines.count("OFF") == 1


def test_heartbeats_that_waited_for_the_disk_refuse_the_resume(lab):
    script = 'PUT("p", JOIN(LIST(10000, 1), ","))\nHEARTBEAT("beat", "p", 10ms)\nSLEEP 1h'
    process = lab.start(script, *JOURNAL, **small_files(500_000))
    read_until(process.stderr, "can't write")
    until(lambda: (lab.folder / "j" / "deliveries").read_bytes()[89] == 1)
    kill(process)
    refused = resume(lab)
    assert refused.returncode == 2 and "heartbeats were still waiting for the disk" in refused.stderr


def test_values_behind_a_hung_disk_are_recorded_again(lab):
    """Another connection's lock stalls the history, as a hung disk would."""
    script = """
        PUT("p", 0)
        WHILE READ_TEXT("wait") == "yes"
          SLEEP 1ms
        DONE
        FOR n IN RANGE(1, 50)
          PUT("p", $n)
          SLEEP 1ms
        DONE
        """
    lab.write("wait", "yes")
    process = lab.start(script, *JOURNAL)
    until(lambda: ",p,0," in lab.tactus("export", "--points", "p").stdout)
    with contextlib.closing(sqlite3.connect(lab.folder / "tactus-data" / "history.sqlite", PATIENCE)) as other:
        other.execute("BEGIN IMMEDIATE")
        lab.write("wait", "no")
        read_until(process.stderr, "doesn't keep up")
        kill(process)
    assert resume(lab).returncode == 0 and values(lab, "p") == counted(50)


@pytest.fixture
def waiting(lab, instrument):
    """The option for the instrument of a run that was killed with all its data stored."""
    hv = instrument()
    script = """
        BEGIN_RUN()
        RECORD("s", {n: 0})
        NEXT_CYCLE()
        RECORD("s", {n: 1})
        PUT("p", 1)
        APPEND_TEXT("log", "one\\n")
        QUERY(":HV:WAIT?", 1h)
        RECORD("s", {n: 2})
        """
    process = lab.start(script, hv.node, *JOURNAL)
    hv.wait_for("WAIT?")
    until(lambda: ",p,1," in lab.tactus("export", "--points", "p").stdout)
    kill(process)
    hv.handler = lambda line, connection: b"1\n"
    return hv.node


@pytest.mark.parametrize(
    "pattern, said",
    [
        ("run000001/*c000001*", "lacks 1 row of the stream s"),
        ("run000001/*c000002*", "lacks 1 row of the stream s"),
        ("history.sqlite*", "lacks values of points"),
    ],
)
def test_deleted_data_refuses_the_resume(lab, waiting, pattern, said):
    for path in (lab.folder / "tactus-data").glob(pattern):
        path.unlink()
    refused = resume(lab, waiting)
    assert refused.returncode == 2 and said in refused.stderr


def test_another_folder_is_refused_unless_the_data_has_moved_there(lab, waiting):
    refused = resume(lab, waiting, "--out", "typo")
    assert refused.returncode == 2 and f"stored its data in {lab.folder}/tactus-data" in refused.stderr
    shutil.move(lab.folder / "tactus-data", lab.folder / "larger")
    assert resume(lab, waiting, "--out", "larger").returncode == 0
    assert column(lab, "s", "n", "larger") == counted(3)


@pytest.mark.parametrize("left, said", [(None, "is missing"), ("o", "has only 1")])
def test_lost_lines_refuse_the_resume(lab, waiting, left, said):
    log = lab.folder / "tactus-data" / "files" / "log"
    log.unlink()
    if left:
        log.write_text(left)
    refused = resume(lab, waiting)
    assert refused.returncode == 2 and "--accept-loss" in refused.stderr
    assert f"log had 4 bytes before the crash, and {said}" in refused.stderr
    done = resume(lab, waiting, "--accept-loss")
    assert done.returncode == 1 and "has a gap" in done.stderr
    assert column(lab, "s", "n") == counted(3)


def test_a_run_whose_folder_is_gone_does_not_go_on_as_itself(lab, waiting):
    shutil.rmtree(lab.folder / "tactus-data")
    done = resume(lab, waiting, "--accept-loss")
    assert done.returncode == 1 and "goes on as run" not in done.stderr
    assert "doesn't hold it; the script goes on in a new run, which has the number 1 in that folder" in done.stderr


@pytest.mark.parametrize("begin", ["", "BEGIN_RUN()"], ids=["between runs", "in a run"])
def test_rows_and_values_that_are_ahead_of_the_journal_come_once(lab, begin):
    """A task that never waits has its state written only every 0.1 s, and its rows far more often."""
    script = f"""
        ON DATA "s"
          RECORD("constant", {{a: 1}})
        DONE
        {begin}
        FOR n IN RANGE(3000)
          RECORD("s", {{n: $n, text: "row $n"}})
          PUT("p", $n)
          SET work = SUM(LIST({repetitions(50000, sanitized=5000)}, 1))
          IF $n % 100 == 99 THEN
            PRINT $n
          ENDIF
        DONE
        """
    kill_at(lab, script, [500, 600, 1300, 2200], "--jit=off")
    done = resume(lab)
    assert done.returncode == 0, done.stderr
    assert column(lab, "s", "n") == values(lab, "p") == counted(3000)
    assert len(column(lab, "constant", "a")) == 3000


def test_whichever_state_was_the_last_nothing_comes_twice(lab):
    """The journal is cut behind each of its states, as if the kill had come before the next."""
    script = """
        RECORD("s", {n: 0})
        PUT("p", 0)
        ON RUN BEGIN
          RECORD("s", {n: 1})
        DONE
        BEGIN_RUN()
        RECORD("s", {n: 2})
        PUT("p", 1)
        END_RUN()
        RECORD("s", {n: 3})
        WHILE READ_TEXT("wait") == "yes"
          SLEEP 100ms
        DONE
        RECORD("s", {n: 4})
        """
    lab.write("wait", "yes")
    process = lab.start(script, *JOURNAL)
    until(lambda: lab.tactus("export", "--stream", "s").stdout.endswith(",3\n") and values(lab, "p") == counted(2))
    kill(process)
    lab.write("wait", "no")
    journal = (lab.folder / "j" / "journal").read_bytes()
    (lab.folder / "killed").mkdir()
    for name in ["j", "tactus-data"]:
        shutil.move(lab.folder / name, lab.folder / "killed" / name)
    end = journal.index(b"\n") + 1
    continued = 0
    while end < len(journal):
        kind, _, size = struct.unpack_from("<IIQ", journal, end)
        end += 16 + size
        if kind != ord("S"):
            continue
        shutil.rmtree(lab.folder / "tactus-data", ignore_errors=True)
        shutil.copytree(lab.folder / "killed", lab.folder, dirs_exist_ok=True)
        lab.write("j/journal", journal[:end])
        done = resume(lab)
        assert done.returncode == 0, done.stderr
        continued += "goes on as run 2" in done.stderr
        if continued:
            assert column(lab, "s", "n") == counted(5) and values(lab, "p") == counted(2)
        else:
            # No run begins before a state holds it, so a kill at such a state leaves only the first row.
            assert column(lab, "s", "n").count("0") == values(lab, "p").count("0") == 1
    assert continued > 0


def test_lines_come_once_whenever_the_kills_do(lab):
    script = """
        FUNCTION fill(name, own)
          LOCAL n = 0
          FOR n IN RANGE(200)
            APPEND_TEXT($own, "$n\\n")
            APPEND_TEXT("shared", "$name $n ${NOW()}\\n")
            APPEND_TEXT("equal", "x\\n")
          DONE
        ENDFUNCTION
        PARALLEL
        BRANCH
          fill("a", "a.txt")
        BRANCH
          fill("b", "deep/b.txt")
        BRANCH
          LOCAL path = WRITE_TEXT("count", "0")
          FOR n IN RANGE(200)
            IF $n % 20 == 0 THEN
              WRITE_TEXT("count", "${NUMBER(READ_TEXT($path)) + 1}")
              WRITE_TEXT("mixed", "${READ_TEXT(APPEND_TEXT("mixed", ""))}from $n\\n")
            ENDIF
            APPEND_TEXT("mixed", "$n\\n")
            PRINT $n
          DONE
        ENDPARALLEL
        """
    kill_at(lab, script, sorted(random.Random(1).sample(range(190), repetitions(30, sanitized=10))))
    done = resume(lab)
    assert done.returncode == 0, done.stderr

    def lines(name):
        return (lab.folder / "tactus-data" / "files" / name).read_text().splitlines()

    assert lines("a.txt") == lines("deep/b.txt") == counted(200)
    for name in "ab":
        assert [line.split()[1] for line in lines("shared") if line[0] == name] == counted(200)
    assert lines("equal") == ["x"] * 400 and lines("count") == ["10"]
    assert lines("mixed") == [line for n in range(200) for line in [f"from {n}"] * (n % 20 == 0) + [str(n)]]


def test_what_somebody_adds_to_a_file_between_kills_stays(lab):
    script = 'FOR n IN RANGE(500)\nAPPEND_TEXT("log", "$n\\n")\nPRINT $n\nDONE'
    log = lab.folder / "tactus-data" / "files" / "log"
    for kills in range(8):
        process = lab.start(script, *(RESUME if kills else JOURNAL))
        process.stdout.readline()
        kill(process)
        with open(log, "a") as file:
            file.write("a note\n")
    assert resume(lab).returncode == 0
    lines = log.read_text().splitlines()
    assert [line for line in lines if line != "a note"] == counted(500) and len(lines) == 508


def test_lines_that_a_failing_journal_does_not_know_refuse_the_resume(lab):
    script = 'APPEND_TEXT("log", "1")\nSET l = LIST(100000, PI)\nAPPEND_TEXT("log", "2")\nPRINT "in"\nSLEEP 1h'
    process = lab.start(script, *JOURNAL, **small_files(500_000))
    read_until(process.stdout, "in")
    kill(process)
    refused = resume(lab)
    assert refused.returncode == 2 and "doesn't account for what was written to text files" in refused.stderr
