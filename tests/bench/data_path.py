"""Rows and points, all the way to the disk."""

import random
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

from measuring import Measurement, measure_once, show

ROWS = """
PARAM count = 0
SET total = 0
ON DATA "adc"
  IF $event.value.a < 0 THEN
    DROP()
  ENDIF
  SET event.value.b = $event.value.b * 0.5 + 1
  SET total = $total + $event.value.j
DONE
FOR (n = 0; $n < $count; n = $n + 1)
  RECORD("adc", {a: $n, b: $n + 1, c: $n + 2, d: $n + 3, e: $n + 4, f: $n * 2, g: $n * 3, h: $n / 7, i: -$n, j: 1})
DONE
ASSERT $total == $count
"""

TREE = """
class: Unit
  state: ON
node: TOP is_of_class Unit { node: R[1..10] is_of_class Unit { node: C[1..100] is_of_class Unit } }
"""

# One update in a hundred begins or ends an alarm.
POINTS = """
INCLUDE "tree.sml"
PARAM count = 0
SET names = []
FOR node IN OBJECTS("*/C*")
  APPEND($names, "$node.Flow")
DONE
ALARM("*.Flow", {warning: [-1, 198.5], error: [-5, 300], fatal: [-9, 400], hysteresis: 0.1})
FOR (n = 0; $n < $count / 1000; n = $n + 1)
  FOR (k = 0; $k < 1000; k = $k + 1)
    PUT($names[$k], ($n + $k) % 200 + 0.25)
  DONE
DONE
ASSERT STATUS("TOP") == "WARNING"
"""

STEADY = """
PRINT "up"
WHILE 1
  RECORD("s", {a: 1})
  PUT("p", 1)
  SLEEP 1ms
DONE
"""


def store(tactus: str, scratch: Path, script: str, count: int) -> Measurement:
    (scratch / "store.seq").write_text(script)
    shutil.rmtree(scratch / "data", ignore_errors=True)
    command = [tactus, "run", str(scratch / "store.seq"), "--out", str(scratch / "data"), f"-Dcount={count}"]
    return measure_once(command, quiet=True)


def rows_stored(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.glob("*/*.dat")) // 88


def samples_stored(folder: Path) -> int:
    with closing(sqlite3.connect(folder / "history.sqlite")) as history:
        return int(history.execute("SELECT count(*) FROM samples").fetchone()[0])


def lost_at_a_kill(tactus: str, scratch: Path, delay: float) -> float:
    """How much older than the kill the newest row or value is, in seconds."""
    (scratch / "steady.seq").write_text(STEADY)
    folder = str(scratch / "data")
    shutil.rmtree(folder)
    with subprocess.Popen([tactus, "run", str(scratch / "steady.seq"), "--out", folder], stdout=subprocess.PIPE) as run:
        time.sleep(delay)
        run.kill()
        killed = time.time_ns()
    exports = [measure_once([tactus, "export", folder, option, "*"]).output for option in ["--stream", "--points"]]
    return max(killed - int(text.splitlines()[-1].split(",")[0]) for text in exports) / 1e9


def data_path(tactus: str, scratch: Path) -> None:
    (scratch / "tree.sml").write_text(TREE)
    for what, script, count, target, counter in [
        ("rows of 10 numbers, through a hook", ROWS, 3_000_000, 1.0, rows_stored),
        ("point updates, with alarms", POINTS, 1_000_000, 0.2, samples_stored),
    ]:
        results = []
        for length in [count, 10 * count]:
            results.append(store(tactus, scratch, script, length))
            if not length <= counter(scratch / "data") <= length + 100:
                sys.exit(f"not all {what} were stored")
            show(f"{length:,} {what}", length / results[-1].seconds / 1e6, "M/s", target, at_least=True)
        show(f"  peak memory: {results[0].megabytes:.0f} MB, and ten times longer", results[1].megabytes, "MB")
    in_a_run = store(tactus, scratch, "BEGIN_RUN()" + ROWS, 3_000_000)
    show("3,000,000 rows in a run, its NeXus file included", 3 / in_a_run.seconds, "M/s", 1, at_least=True)
    delays = random.Random(1)
    worst = max(lost_at_a_kill(tactus, scratch, delays.uniform(0.3, 0.6)) for _ in range(10))
    show("the newest row after a kill is older by at most", worst, "s", 0.2)
