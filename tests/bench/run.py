"""Measures the figures of docs/performance.md. usage: run.py TACTUS [GROUP...]"""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

KERNELS = Path(__file__).resolve().parent / "kernels"


@dataclass
class Measurement:
    seconds: float
    megabytes: float
    output: str


def measure_once(command: list[str]) -> Measurement:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return Measurement(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6, output)


def measure(command: list[str], repeats: int = 5) -> Measurement:
    """The median time and the peak memory of whole processes."""
    runs = [measure_once(command) for _ in range(repeats)]
    return Measurement(
        statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs), runs[0].output
    )


def show(what: str, value: float, unit: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"target {target:g}: {'met' if value <= target else 'MISSED'}"
    print(f"{what:58} {value:9.3f} {unit:3} {verdict}", flush=True)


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


GROUPS: dict[str, Callable[[str, Path], None]] = {"start-up": start_up, "compiling": compiling, "kernels": kernels}


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(GROUPS):
        sys.exit(f"usage: run.py TACTUS [{' | '.join(GROUPS)}]...")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[2:] or GROUPS:
            GROUPS[name](sys.argv[1], Path(scratch))


if __name__ == "__main__":
    main()
