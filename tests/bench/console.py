"""What watchers of the console cost the VM."""

import json
import re
import selectors
import socket
import statistics
import subprocess
from pathlib import Path

from measuring import show

TREE = """
class: Unit
  state: ON
node: TOP is_of_class Unit { node: R[1..1000] is_of_class Unit { node: C[1..100] is_of_class Unit } }
"""

WORK = """
INCLUDE "large.sml"
EVERY 100ms
  FOR LOCAL k IN RANGE(1, 101)
    PUT("TOP/R1/C$k.Flow", RANDOM())
  DONE
DONE
SLEEP 1s
SET began = ELAPSED()
SET x = 0
FOR (n = 0; $n < 6e8; n = $n + 1)
  SET x = SQRT($x + 2)
DONE
PRINT ELAPSED() - $began
"""

VIEWS = {
    "status": {"view": "status"},
    "top": {"view": "tree"},
    "racks": {"view": "tree", "node": "TOP"},
    "points": {"view": "points", "match": "TOP/R1/*"},
    "sequence": {"view": "sequence"},
    "trend": {"view": "trend", "points": "TOP/R1/C1.Flow"},
}


def busy_time(tactus: str, scratch: Path, watchers: int) -> float:
    command = [tactus, "run", str(scratch / "watched.seq"), "--http", "0", "--out", str(scratch / "watched")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        assert run.stdout is not None and run.stderr is not None
        port = int(re.findall(r":(\d+)/", run.stderr.readline())[0])
        selector = selectors.DefaultSelector()
        for number in range(watchers):
            body = json.dumps({**VIEWS, "own": {"view": "tree", "node": f"TOP/R{number + 1}"}})
            head = f"POST /api/v1/watch HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
            watcher = socket.create_connection(("127.0.0.1", port))
            watcher.sendall(f"{head}Content-Type: application/json\r\n\r\n{body}".encode())
            selector.register(watcher, selectors.EVENT_READ, watcher)
        while selector.get_map():
            for key, _ in selector.select():
                if not key.data.recv(1 << 20):
                    selector.unregister(key.data).data.close()
        return float(run.stdout.read())


def console(tactus: str, scratch: Path) -> None:
    (scratch / "large.sml").write_text(TREE)
    (scratch / "watched.seq").write_text(WORK)
    ratio = statistics.median(busy_time(tactus, scratch, 50) / busy_time(tactus, scratch, 0) for _ in range(3))
    show("50 watchers of 101,001 nodes slow a busy script by", 100 * (ratio - 1), "%", 10)
