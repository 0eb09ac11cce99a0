"""The limits of points, streams and stored data, at their edges."""

import shutil

import pytest
from support import MEBIBYTE, huge, repetitions

pytestmark = pytest.mark.usefixtures("capped")

NAME = 'JOIN(LIST($n + 1, ""), "x")'
EDGES = {
    # A slow disk would add the point STORAGE.Trouble, so it is one of them from the start.
    "points": pytest.param(
        1_000_000,
        'PUT("STORAGE.Trouble", 0)\nFOR i IN RANGE($n - 1)\nPUT("p$i", 1)\nDONE',
        "limit of 1000000",
        marks=huge,
    ),
    "streams": (10_000, 'ON DATA "*"\nDROP()\nDONE\nFOR i IN RANGE($n)\nRECORD("s$i", {a: 1})\nDONE', "limit of 10000"),
    "name of a point": (256, f"PUT({NAME}, 1)", "256 bytes"),
    "name of a stream": (256, f"BEGIN_RUN()\nRECORD({NAME}, {{a: 1}})", "256 bytes"),
    "name of a field": (256, f'SET row = {{}}\nSET row[{NAME}] = 1\nBEGIN_RUN()\nRECORD("s", $row)', "256 bytes"),
    "fields": (
        10_000,
        'SET row = {}\nFOR i IN RANGE($n)\nSET row["f$i"] = $i\nDONE\nBEGIN_RUN()\nRECORD("s", $row)',
        "limit of 10000",
    ),
    "bytes of a row": pytest.param(
        512 * MEBIBYTE // 8,
        'SET part = LIST(2 ^ 24)\nRECORD("s", {a: $part, b: $part, c: $part, d: LIST($n - 3 * 2 ^ 24)})',
        "limit of 512 MiB",
        marks=huge,
    ),
    "rows that wait": (
        100_000,
        'ON DATA "s"\nSLEEP 1ns\nDONE\nTRY\nFINALLY\nFOR i IN RANGE($n)\nRECORD("s", {a: $i})\nDONE\nENDTRY',
        "limit of 100000 rows",
    ),
}


@pytest.mark.parametrize("limit, script, message", EDGES.values(), ids=EDGES)
def test_the_edge_of_a_limit(lab, limit, script, message):
    lab.output(script, "--virtual-time", "-D", f"n={limit}")
    shutil.rmtree(lab.folder / "tactus-data", ignore_errors=True)
    done = lab.run(script, "--virtual-time", "-D", f"n={limit + 1}")
    assert done.returncode == 1 and message in done.stderr


def test_each_of_the_most_streams_is_stored_with_few_file_handles(lab):
    count = repetitions(10_000, sanitized=1500)
    script = 'FOR pass IN [1, 2]\nFOR i IN RANGE($n)\nRECORD("s$i", {a: $pass})\nDONE\nDONE'
    lab.output(script, "-D", f"n={count}", wrapper=["prlimit", "--nofile=1024"])
    assert len(lab.tactus("export", "--stream", "s*", "--format", "jsonl").stdout.splitlines()) == 2 * count


@huge
def test_the_changes_that_wait_for_a_hook(lab):
    script = """
        SET seen = 0
        ON CHANGE "p"
          SET seen = $seen + 1
          SLEEP 1ns
        DONE
        FOR i IN RANGE($n + 1)
          PUT("p", $i)
        DONE
        SLEEP 1s
        PRINT $seen - 1
        """
    for count in [1_000_000, 1_000_001]:
        done = lab.run(script, "--virtual-time", "-D", f"n={count}")
        assert done.stdout == "1000000\n" and ("misses changes" in done.stderr) == (count > 1_000_000)


def test_the_panels_of_a_plot(lab):
    lab.output('FOR i IN RANGE(16)\nPUT("a$i", 1)\nDONE\nPUT("b", 1)')
    assert lab.tactus("plot", "--points", "a*").returncode == 0
    assert "limit of 16 panels" in lab.tactus("plot", "--points", "*").stderr


def test_the_nodes_of_a_journal(lab):
    nodes = [f"--node=N{number}=echo:" for number in range(1019)]
    assert lab.output(':N1017:V 5\nPRINT QUERY(":N1017:V?")', "--journal", "a", *nodes[:-1]) == ["5"]
    assert "limit of 1018 nodes" in lab.run("PRINT 1", "--journal", "b", *nodes).stderr


def test_events_before_the_folder_is_made(lab):
    script = 'SET long = JOIN(LIST(1001, ""), "x")\nFOR i IN RANGE($n)\nWARN("$i $long")\nDONE\nPUT("p", 1)'
    for count, is_whole in [(3000, True), (5000, False)]:
        lab.output(script, "-D", f"n={count}")
        assert (lab.tactus("log").stdout.count("xxx\n") == count) == is_whole
        shutil.rmtree(lab.folder / "tactus-data")
