"""Round trips and timers, beside the bare kernel and PyVISA."""

import socket
import statistics
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

from measuring import measure_once, show

TRIPS = 20_000
TICKS = 1000

ASKING = f"""
QUERY(":HV:MEASURE:VOLTAGE?")
SET began = ELAPSED()
FOR (n = 0; $n < {TRIPS}; n = $n + 1)
  SET volts = QUERY(":HV:MEASURE:VOLTAGE?")
DONE
PRINT (ELAPSED() - $began) / {TRIPS}
"""

PYVISA = f"""
import sys, time, pyvisa
hv = pyvisa.ResourceManager("@py").open_resource(
    f"TCPIP::127.0.0.1::{{sys.argv[1]}}::SOCKET", read_termination="\\n", write_termination="\\n")
began = time.perf_counter()
for _ in range({TRIPS}):
    volts = float(hv.query("MEASURE:VOLTAGE?"))
print((time.perf_counter() - began) / {TRIPS})
"""

TICKING = f"""
SET late = []
EVERY 20ms
  APPEND($late, ELAPSED() - $event.time)
  ASSERT ABS($event.time - LEN($late) * 20ms) < 1ns, "it drifts"
DONE
SET x = 0
WHILE LEN($late) < {TICKS}
  SET x = SQRT($x + 2)
DONE
PRINT JOIN($late, " ")
"""


def bare_program(scratch: Path) -> str:
    if not (scratch / "bare").exists():
        subprocess.run(["c++", "-O2", "-o", scratch / "bare", Path(__file__).with_name("bare.cpp")], check=True)
    return str(scratch / "bare")


def round_trips(tactus: str, scratch: Path) -> None:
    (scratch / "asking.seq").write_text(ASKING)
    with subprocess.Popen([bare_program(scratch), "serve"], stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        port = server.stdout.readline().strip()
        commands = [
            [bare_program(scratch), "ask", port, str(TRIPS)],
            [tactus, "run", str(scratch / "asking.seq"), f"--node=HV=tcp://127.0.0.1:{port}"],
            ["/usr/bin/python3", "-c", PYVISA, port],
        ]
        rounds = [[float(measure_once(command).output) for command in commands] for _ in range(7)]
        server.terminate()
    bare, ours, pyvisa = (statistics.median(row[column] for row in rounds) for column in range(3))
    show(f"a QUERY: {ours * 1e6:.1f} µs, against bare sockets' {bare * 1e6:.1f} µs", ours / bare, "×", 1.15)
    show(f"  against PyVISA's {pyvisa * 1e6:.1f} µs", ours / pyvisa, "×", 1)


def slow_instrument() -> int:
    """Serves one client, answers in 10 ms, and gives its port."""
    listener = socket.create_server(("127.0.0.1", 0))

    def answer() -> None:
        with listener, listener.accept()[0] as client, suppress(ConnectionError):
            while client.recv(100):
                time.sleep(0.01)
                client.sendall(b"1\n")

    threading.Thread(target=answer, daemon=True).start()
    return int(listener.getsockname()[1])


def in_parallel(tactus: str, scratch: Path) -> None:
    times = []
    for count in [1, 8]:
        branches = "".join(f'BRANCH\nQUERY(":N{n}:READ?")\n' for n in range(count))
        script = scratch / "parallel.seq"
        script.write_text(f"FOR n IN RANGE(200)\nPARALLEL\n{branches}ENDPARALLEL\nDONE\nPRINT ELAPSED() / 200")
        nodes = [f"--node=N{n}=tcp://127.0.0.1:{slow_instrument()}" for n in range(count)]
        times.append(float(measure_once([tactus, "run", str(script), *nodes]).output))
    show(f"8 instruments in PARALLEL: {times[1] * 1e3:.2f} ms, against one", times[1] / times[0], "×", 1.1)


def timers(tactus: str, scratch: Path) -> None:
    def lateness(command: list[str]) -> float:
        return sorted(map(float, measure_once(command).output.split()))[TICKS * 99 // 100 - 1] * 1e3

    (scratch / "ticking.seq").write_text(TICKING)
    bare = lateness([bare_program(scratch), "tick", str(TICKS)])
    show("99% of a bare timer's deadlines are met within", bare, "ms")
    ours = lateness([tactus, "run", str(scratch / "ticking.seq")])
    show("  of EVERY 20ms beside a busy loop, without drift", ours, "ms", round(bare + 1, 3))


def latency(tactus: str, scratch: Path) -> None:
    round_trips(tactus, scratch)
    in_parallel(tactus, scratch)
    timers(tactus, scratch)
