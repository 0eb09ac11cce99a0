"""100,000 nodes over ten processes and one NATS server, all on this computer."""

import os
import re
import shutil
import statistics
import subprocess
from contextlib import ExitStack
from pathlib import Path

from measuring import show

TREE = """
class: Leaf
  state: OFF
    action: START
      move_to ON
  state: ON
    action: TRIP
      move_to OFF
class: Unit
  state: OFF
    when ( $ALL$FwCHILDREN in_state ON ) move_to ON
    action: START
      do START $ALL$FwCHILDREN
  state: ON
    when ( $ANY$FwCHILDREN not_in_state ON ) move_to OFF
    action: START
node: TOP is_of_class Unit {
  node: S[0..9] is_of_class Unit /control_unit {
    node: R[1..100] is_of_class Unit { node: C[1..99] is_of_class Leaf }
  }
}
"""

# Both hosts read one clock. The leaf's host says when it has tripped the leaf.
SCRIPT = """
INCLUDE "spread.sml"
IF HOST() == "h0" THEN
  WAIT UNTIL ready() STABLE 2s
  SET began = ELAPSED()
  SEND("TOP", "START")
  WAIT UNTIL STATE("TOP") == "ON"
  PRINT ELAPSED() - $began
  FOR n IN RANGE(200)
    WAIT UNTIL STATE("TOP") == "OFF"
    PRINT NOW()
    SEND("TOP/S9/R1/C1", "START")
    WAIT UNTIL STATE("TOP") == "ON"
  DONE
ELSEIF HOST() == "h9" THEN
  WAIT UNTIL STATE("TOP") == "ON"
  SLEEP 2s
  FOR n IN RANGE(200)
    WAIT UNTIL STATE("TOP") == "ON"
    SLEEP 20ms
    SET tripped = NOW()
    SEND("TOP/S9/R1/C1", "TRIP")
    WAIT UNTIL STATE("TOP") == "OFF"
    PRINT $tripped
  DONE
ENDIF
WAIT UNTIL HOST() == "h0" OR STATE("TOP") == "DEAD" AND ELAPSED() > 20s

FUNCTION ready()
  FOR LOCAL s IN RANGE(10)
    IF STATE("TOP/S$s") != "OFF" THEN
      RETURN FALSE
    ENDIF
  DONE
  RETURN TRUE
ENDFUNCTION
"""


def measure(tactus: str, scratch: Path, follows_all: str) -> None:
    entries = ", ".join(f'{{ name = "h{n}"; units = ["TOP/S{n}"]; }}' for n in range(10))
    (scratch / "spread.cfg").write_text(f"nats = {{ followAll = {follows_all}; }}; hosts = ({entries});")
    with ExitStack() as stack:

        def start(*command: str) -> subprocess.Popen[str]:
            process = subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        program = shutil.which("nats-server", path=os.environ["PATH"] + ":/usr/sbin") or "nats-server"
        server = start(program, "--addr=127.0.0.1", "--port=-1", "--jetstream", f"--store_dir=nats-{follows_all}")
        assert server.stderr is not None
        url = next(found[1] for line in server.stderr if (found := re.search(r"connections on (\S+)", line)))
        run = [tactus, "run", "spread.seq", "--config=spread.cfg", f"--nats={url}"]
        hosts = [start(*run, f"--host=h{n}") for n in range(10)]
        settling, *arrivals = map(float, hosts[0].communicate()[0].split())
        assert hosts[9].stdout is not None
        delays = sorted(1000 * (arrival - float(hosts[9].stdout.readline())) for arrival in arrivals)
    show(f"followAll = {follows_all}: a command to 100,011 nodes settles in", settling, "s")
    show("  a leaf's change reaches the top, median", statistics.median(delays), "ms", 5)
    show("  the same, 99%", delays[-2], "ms", 5)


def hosts(tactus: str, scratch: Path) -> None:
    (scratch / "spread.sml").write_text(TREE)
    (scratch / "spread.seq").write_text(SCRIPT)
    for follows_all in ["true", "false"]:
        measure(tactus, scratch, follows_all)
