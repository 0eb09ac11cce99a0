"""The interpreter beside Lua 5.4, and the JIT beside LuaJIT."""

import re
import statistics
import subprocess
import sys
from pathlib import Path

from measuring import measure, show

KERNELS = Path(__file__).resolve().parent / "kernels"
COLUMNS = ["Lua 5.4", "--jit=off", "LuaJIT", "compiled", "--jit=auto"]


def once_compiled(tactus: str, script: Path, scratch: Path) -> float:
    """The script's own time with --jit=on, less what it has waited for the compiler."""
    (scratch / "elapsed.seq").write_text("PRINT ELAPSED()\n")
    command = [tactus, "run", str(script), str(scratch / "elapsed.seq"), "--jit=on", "--jit-report"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return float(done.stdout.split()[-1]) - sum(map(float, re.findall(r"in ([\d.]+) ms", done.stderr))) / 1e3


def times_of(tactus: str, script: Path, scratch: Path) -> dict[str, float]:
    lua = str(KERNELS / "lua" / f"{script.stem}.lua")
    times = {"compiled": statistics.median(once_compiled(tactus, script, scratch) for _ in range(5))}
    for column, command in [
        ("Lua 5.4", ["lua5.4", lua]),
        ("LuaJIT", ["luajit", lua]),
        *((option, [tactus, "run", str(script), option]) for option in ["--jit=off", "--jit=auto"]),
    ]:
        result = measure(command)
        if result.output != script.with_suffix(".out").read_text():
            sys.exit(f"{' '.join(command)} printed {result.output!r}")
        times[column] = result.seconds
    return times


def kernels(tactus: str, scratch: Path) -> None:
    print(f"{'kernel, in ms':14}" + "".join(f"{column:>12}" for column in COLUMNS))
    rows = []
    for script in sorted(KERNELS.glob("*.seq")):
        rows.append(times_of(tactus, script, scratch))
        print(f"{script.stem:14}" + "".join(f"{rows[-1][column] * 1e3:12.0f}" for column in COLUMNS), flush=True)
    for what, ours, theirs, target in [
        ("the interpreter", "--jit=off", "Lua 5.4", 0.8),
        ("the JIT, once compiled", "compiled", "LuaJIT", 1),
        ("the JIT, whole process", "--jit=auto", "LuaJIT", 2),
    ]:
        ratio = statistics.geometric_mean(row[ours] / row[theirs] for row in rows)
        show(f"{what}, against {theirs}", ratio, "×", target)
