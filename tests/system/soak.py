"""Long runs, for `./dev soak`."""

import csv
import os
import random
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.timeout(0)

ECHO = """
devices:
  echo:
    properties:
      n: {default: 0, getter: {q: "N?", r: "{}"}, setter: {q: "N {}"}}
    faults:
      - {q: "N?", every: 1009, do: late, delay: 3}
      - {q: "N?", every: 2003, do: disconnect}
"""

MONTH = """
PARAM days = 30
ALARM("Echo", {errorBelow: 0})
SET n = 0
FOR day IN RANGE($days)
  BEGIN_RUN()
  WHILE ELAPSED() < ($day + 1) * 1d
    SET n = $n + 1
    :HV:N $n
    SET echo = REQUEST(":HV:N?", %0, 1s, -1)
    PUT("Echo", $echo)
    RECORD("soak", {n: $n, echo: $echo})
    SLEEP 2s
  DONE
  END_RUN()
DONE
PRINT $n
"""

NIGHT = """
SET n = 0
WHILE 1
  SET n = $n + 1
  SET edit = 0
  RECORD("soak", {n: $n, echo: REQUEST(":HV:ECHO? $n", %0, 200ms, -1), edit: $edit})
  SLEEP 2ms
DONE
"""


def check_rows(lab, *folder):
    """Gives the number of the last row. A run that is resumed may repeat some."""
    last = unanswered = 0
    for row in csv.DictReader(lab.tactus("export", *folder, "--stream", "soak").stdout.splitlines()):
        assert int(row["n"]) <= last + 1 and row["echo"] in (row["n"], "-1")
        last, unanswered = int(row["n"]), unanswered + (row["echo"] == "-1")
    print(f"{last} rows, {unanswered} of them without an answer")
    assert 0 < unanswered < last / 4
    return last


def usage(process):
    """Kilobytes, and open files."""
    folder = Path("/proc") / str(process.pid)
    return int((folder / "statm").read_text().split()[1]) * 4, len(os.listdir(folder / "fd"))


def test_thirty_virtual_days(lab):
    peaks = []
    for days in [3, 30]:
        options = [f"--node=HV=sim:{lab.write('echo.yaml', ECHO)}", "--virtual-time", f"--out={days}", f"-Ddays={days}"]
        process = lab.start(MONTH, *options, stderr=None)
        samples = []
        while process.poll() is None:
            samples.append(usage(process))
            time.sleep(0.02)
        assert (process.returncode, int(process.stdout.read())) == (0, check_rows(lab, days))
        peaks.append([max(column) for column in zip(*samples)])
    print("kB and files at most, in 3 days and in 30:", peaks)
    assert peaks[1][0] < peaks[0][0] + 40000 and peaks[1][1] <= peaks[0][1] + 6


def test_fifteen_real_minutes(lab, serve, instrument):
    chance, seconds = random.Random(1), float(os.environ.get("TACTUS_SOAK_SECONDS", 900))

    def echo(line, connection):
        time.sleep(0.3 if chance.random() < 0.002 else 0)
        return line.split()[1].encode() + b"\n"

    hv = instrument(echo)
    arguments = [lab.write("night.seq", NIGHT), hv.node, "--journal=j", "--log=operator.log"]
    server, began, samples, kills = serve(*arguments), time.monotonic(), [], 0
    while (share := (time.monotonic() - began) / seconds) < 1:
        wire = server.connect()
        wire.send("RESUME", f"REPLACELINE 3 SET edit = {len(samples)}")
        reached = wire.ask("EVALUATE? $n")
        wire.close()
        time.sleep(chance.random())
        if chance.random() < 0.05:
            hv.power_off()
            time.sleep(chance.random())
            hv.listen()
        # The rest of the time is one process's, so that a leak can add up.
        if share < 0.3 and chance.random() < 0.1:
            server.kill()
            server, samples, kills = serve(*arguments, "--resume"), [], kills + 1
        samples.append(usage(server.process))
    server.stop()
    assert check_rows(lab) >= int(reached) - 1
    earlier, later = samples[len(samples) // 4 : len(samples) // 2], samples[-len(samples) // 4 :]
    peaks = [[max(column) for column in zip(*part)] for part in (earlier, later)]
    print(f"{kills} kills; kB and files at most, earlier and later:", peaks)
    assert peaks[1][0] < peaks[0][0] + 2000 and peaks[1][1] <= peaks[0][1] + 2
