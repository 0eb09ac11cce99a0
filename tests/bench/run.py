"""Measures the figures of docs/performance.md. usage: run.py TACTUS [GROUP...]"""

import math
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from data_path import data_path
from measuring import measure, measure_once, show

KERNELS = Path(__file__).resolve().parent / "kernels"


def start_up(tactus: str, scratch: Path) -> None:
    script = scratch / "one.seq"
    script.write_text("PRINT 1 + 1\n")
    show("a one-line script, start to end", measure([tactus, "run", str(script)], 101).seconds * 1e3, "ms", 15)


def long_script(lines: int) -> str:
    blocks = [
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
    ]
    return "".join(blocks)


def compiling(tactus: str, scratch: Path) -> None:
    script = scratch / "long.seq"
    script.write_text(long_script(100_000))
    result = measure([tactus, "check", str(script)], 3)
    show("compiling 100,000 lines", result.seconds, "s", 3)
    show("  its peak memory", result.megabytes, "MB", 150)


def kernels(tactus: str, _: Path) -> None:
    ratios = []
    for script in sorted(KERNELS.glob("*.seq")):
        ours = measure([tactus, "run", str(script)])
        lua = measure(["lua5.4", str(script.with_suffix(".lua"))])
        if not ours.output == lua.output == script.with_suffix(".out").read_text():
            sys.exit(f"{script.name} printed {ours.output!r}, and Lua {lua.output!r}")
        ratios.append(ours.seconds / lua.seconds)
        show(f"{script.stem}: {ours.seconds:.3f} s, against Lua 5.4's {lua.seconds:.3f} s", ratios[-1], "×")
    show("  geometric mean", math.prod(ratios) ** (1 / len(ratios)), "×")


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
SET times = []
FOR round IN RANGE(2000)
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

    for count, target in [(10, 0.3), (100, 3)]:
        seconds = float(measure_once(command(groups(count), COMMANDING)).output)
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
    supply = KERNELS.parents[2] / "examples" / "scan" / "supply.yaml"
    script = scratch / "queries.seq"
    pair = ':HV:SOURCE:VOLTAGE 1\n:HV:OUTPUT ON\nQUERY(":HV:OUTPUT?")\n'
    script.write_text(f"{pair}SET began = ELAPSED()\nFOR n IN RANGE(200)\n{pair}DONE\nPRINT ELAPSED() - $began")
    with subprocess.Popen([tactus, "sim", supply, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        node = "HV=" + server.stdout.readline().split()[-1]
        seconds = float(measure_once([tactus, "run", str(script), "--node", node]).output)
        server.terminate()
    show("two commands and a query over TCP, 200 times", seconds * 1e3, "ms")


def edits(tactus: str, scratch: Path) -> None:
    script = scratch / "live.seq"
    text = "SET n = 0\nWHILE 1\nSET n = $n + 1\nSLEEP 1ms\nDONE\n" + long_script(10_000)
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
            reloads = [reload(step) for step in range(2, 52)]
            times = sorted(timed(f"REPLACELINE 2 SET n = $n + {step}") for step in range(200))
        server.terminate()
    show("an edit of a running script of 10,000 lines", statistics.median(times) * 1e3, "ms", 10)
    show("  the slowest of 200", times[-1] * 1e3, "ms")
    show("  the same edit, by RELOAD", statistics.median(reloads) * 1e3, "ms", 10)


def journal(tactus: str, scratch: Path) -> None:
    supply = KERNELS.parents[2] / "examples" / "scan" / "supply.yaml"
    script = scratch / "journal.seq"
    script.write_text('FOR n IN RANGE(2000)\n:HV:OUTPUT ON\nQUERY(":HV:OUTPUT?")\nDONE\nPRINT ELAPSED() / 2000')
    command = [tactus, "run", str(script), "--node", f"HV=sim:{supply}", "--journal", str(scratch / "journal")]
    show("a command and a query, with a journal", float(measure_once(command).output) * 1e6, "µs")


GROUPS: dict[str, Callable[[str, Path], None]] = {
    "start-up": start_up,
    "compiling": compiling,
    "queries": queries,
    "machines": state_machines,
    "edits": edits,
    "journal": journal,
    "data": data_path,
    "kernels": kernels,
}


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(GROUPS):
        sys.exit(f"usage: run.py TACTUS [{' | '.join(GROUPS)}]...")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[2:] or GROUPS:
            GROUPS[name](sys.argv[1], Path(scratch))


if __name__ == "__main__":
    main()
