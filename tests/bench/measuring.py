"""Timing whole processes, and showing figures beside their targets."""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass


@dataclass
class Measurement:
    seconds: float
    megabytes: float
    output: str


def measure_once(command: list[str], quiet: bool = False) -> Measurement:
    start = time.perf_counter()
    messages = subprocess.DEVNULL if quiet else None
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=messages, text=True) as process:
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


def show(what: str, value: float, unit: str, target: float | None = None, at_least: bool = False) -> None:
    verdict = ""
    if target is not None:
        verdict = f"target {target:g}: {'met' if (value >= target if at_least else value <= target) else 'MISSED'}"
    print(f"{what:58} {value:9.3f} {unit:3} {verdict}", flush=True)
