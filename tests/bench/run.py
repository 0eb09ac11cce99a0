"""Measures the figures of docs/reference/performance.md. usage: run.py TACTUS [GROUP...]"""

import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from console import console
from data_path import data_path
from engines import kernels
from hosts import hosts
from latency import latency
from measuring import measure, measure_once, show
from verifying import verifying

SUPPLY = Path(__file__).resolve().parents[2] / "examples" / "scan" / "supply.yaml"


def start_up(tactus: str, scratch: Path) -> None:
    script = scratch / "one.seq"
    script.write_text("PRINT 1 + 1\n")
    show("a one-line script, start to end", measure([tactus, "run", str(script)], 101).seconds * 1e3, "ms", 15)


def long_script(lines: int) -> Iterator[str]:
    """In pieces, because this process's peak memory would count as that of its children."""
    return (
        f"""FUNCTION step{n}(v, limit)
  LOCAL reading = REQUEST(":HV:MEASURE:ALL?", %2, 1, 0) * {n}.5 + $v
  IF ABS($reading - $v) > $limit AND NOT ISNAN($reading) THEN
    :HV:SOURCE:VOLTAGE ${{v + {n}}}
  ENDIF
  RETURN [$reading, {{volts: $v, step: {n}}}]
ENDFUNCTION
FOR (i = 0; $i < {n}; i = $i + 1)
  SET result{n} = step{n}($i * 0.25, 3)[1].volts / (1 + $i)
DONE
"""
        for n in range(lines // 10)
    )


def compiling(tactus: str, scratch: Path) -> None:
    script = scratch / "long.seq"
    with script.open("w") as file:
        file.writelines(long_script(100_000))
    result = measure([tactus, "check", str(script)], 3)
    show("compiling 100,000 lines", result.seconds, "s", 3)
    show("  its peak memory", result.megabytes, "MB", 150)
    with script.open("w") as file:
        file.writelines(long_script(1_000_000))
    show("  ten times the lines", measure([tactus, "check", str(script)], 1).seconds / result.seconds, "×", 10)


MACHINE_CLASSES = """
class: Leaf
  state: OFF
    action: START
      move_to ON
  state: ON
    action: STOP
      move_to OFF
class: Group
  state: OFF
    when ( $ALL$FwCHILDREN in_state ON ) move_to ON
    action: START
      do START $ALL$FwCHILDREN
  state: ON
    when ( $ALL$FwCHILDREN in_state OFF ) move_to OFF
    action: STOP
      do STOP $ALL$FwCHILDREN
class: Watcher
  state: QUIET
    when ( $ANY$Leaf in_state ON ) move_to ACTIVE
  state: ACTIVE
    when ( $ALL$Leaf in_state OFF ) move_to QUIET
"""

# Prints the median time, in seconds, from a command until everything has settled.
COMMANDING = """
PARAM target = "TOP"
PARAM started = "ON"
PARAM rounds = 2000
SET times = []
FOR round IN RANGE($rounds)
  SET began = ELAPSED()
  SEND($target, ["START", "STOP"][$round % 2])
  SETTLE()
  APPEND($times, ELAPSED() - $began)
  ASSERT (STATE("TOP") == $started) != $round % 2
DONE
PRINT MEDIAN($times)
"""


def state_machines(tactus: str, scratch: Path) -> None:
    def command(tree: str, script: str, *options: str) -> list[str]:
        (scratch / "tree.sml").write_text(MACHINE_CLASSES + tree)
        (scratch / "drive.seq").write_text(script)
        return [tactus, "run", str(scratch / "tree.sml"), str(scratch / "drive.seq"), *options]

    def groups(count: int) -> str:
        leaves = "node: L[1..100] is_of_class Leaf"
        return f"node: TOP is_of_class Group {{ node: G[1..{count}] is_of_class Group {{ {leaves} }} }}"

    for count, target in [(10, 0.3), (100, 3), (1000, 30)]:
        seconds = float(measure_once(command(groups(count), COMMANDING, f"-Drounds={20_000 // count}")).output)
        show(f"commanding {1 + count * 101:,} objects, until settled", seconds * 1e3, "ms", target)
    loading = measure(command(groups(1000), 'PRINT STATE("TOP")'))
    show("loading a tree of 101,001 nodes, start to end", loading.seconds, "s", 1)
    show("  its peak memory", loading.megabytes, "MB", 100)
    costs = []
    for siblings in [10, 100_000]:
        tree = f"node: TOP is_of_class Watcher {{ node: L[1..{siblings}] is_of_class Leaf }}"
        costs.append(float(measure_once(command(tree, COMMANDING, "-Dtarget=TOP/L7", "-Dstarted=ACTIVE")).output))
        show(f"one leaf's change among {siblings:,}, with its parent's", costs[-1] * 1e6, "µs")
    show("  the ratio", costs[1] / costs[0], "×", 2)


def queries(tactus: str, scratch: Path) -> None:
    script = scratch / "queries.seq"
    pair = ':HV:SOURCE:VOLTAGE 1\n:HV:OUTPUT ON\nQUERY(":HV:OUTPUT?")\n'
    script.write_text(f"{pair}SET began = ELAPSED()\nFOR n IN RANGE(200)\n{pair}DONE\nPRINT ELAPSED() - $began")
    with subprocess.Popen([tactus, "sim", SUPPLY, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        node = "HV=" + server.stdout.readline().split()[-1]
        seconds = float(measure_once([tactus, "run", str(script), "--node", node]).output)
        server.terminate()
    show("two commands and a query over TCP, 200 times", seconds * 1e3, "ms")


def edits_at(tactus: str, scratch: Path, lines: int) -> None:
    script = scratch / "live.seq"
    text = "SET n = 0\nWHILE 1\nSET n = $n + 1\nSLEEP 1ms\nDONE\n" + "".join(long_script(lines))
    script.write_text(text)
    command = [tactus, "serve", str(script), "--port", "0", "--log", os.devnull]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr is not None
        port = int(server.stderr.readline().rsplit(":", 1)[1])
        with socket.create_connection(("127.0.0.1", port)) as wire:

            def timed(order: str) -> float:
                start = time.perf_counter()
                wire.sendall(f"{order}\nSYST:ERR?\n".encode())
                if not wire.recv(1000).startswith(b"0,"):
                    sys.exit(f"{order} failed")
                return time.perf_counter() - start

            def reload(step: int) -> float:
                script.write_text(text.replace("$n + 1", f"$n + {step}"))
                return timed("RELOAD")

            timed("RESUME")
            reloads = [reload(step) for step in range(2, 2 + 500_000 // lines)]
            times = sorted(timed(f"REPLACELINE 2 SET n = $n + {step}") for step in range(2_000_000 // lines))
        server.terminate()
    show(f"an edit of a running script of {lines:,} lines", statistics.median(times) * 1e3, "ms", lines / 1000)
    show(f"  the slowest of {len(times)}", times[-1] * 1e3, "ms")
    show("  the same edit, by RELOAD", statistics.median(reloads) * 1e3, "ms", lines / 1000)


def edits(tactus: str, scratch: Path) -> None:
    for lines in [10_000, 100_000]:
        edits_at(tactus, scratch, lines)


def journal(tactus: str, scratch: Path) -> None:
    script = scratch / "journal.seq"
    script.write_text('FOR n IN RANGE(2000)\n:HV:OUTPUT ON\nQUERY(":HV:OUTPUT?")\nDONE\nPRINT ELAPSED() / 2000')
    command = [tactus, "run", str(script), "--node", f"HV=sim:{SUPPLY}", "--journal", str(scratch / "journal")]
    show("a command and a query, with a journal", float(measure_once(command).output) * 1e6, "µs")


def dafne(tactus: str, scratch: Path) -> None:
    folder = SUPPLY.parents[1] / "dafne"
    options = ["--config", str(folder / "sim.cfg"), "--virtual-time", "--out", str(scratch / "dafne"), "-Dduration=1d"]
    show(
        "a day of the DAΦNE example",
        measure_once([tactus, "run", str(folder / "shift.seq"), *options]).seconds,
        "s",
        30,
    )


GROUPS: dict[str, Callable[[str, Path], None]] = {
    "start-up": start_up,
    "compiling": compiling,
    "queries": queries,
    "latency": latency,
    "machines": state_machines,
    "journal": journal,
    "data": data_path,
    "console": console,
    "hosts": hosts,
    "verify": verifying,
    "dafne": dafne,
    "kernels": kernels,
    "edits": edits,
}


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(GROUPS):
        sys.exit(f"usage: run.py TACTUS [{' | '.join(GROUPS)}]...")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[2:] or GROUPS:
            GROUPS[name](sys.argv[1], Path(scratch))


if __name__ == "__main__":
    main()
