"""How long `tactus verify` takes over a large tree, in which no two racks have the same children."""

import subprocess
import time
from pathlib import Path

from measuring import show

CLASSES = """
class: Channel /associated
  state: OFF
    action: START
  state: ON
  state: ERROR
class: Fan
  state: OFF
    action: START
      move_to ON
  state: ON
    after 1h move_to ERROR
  state: ERROR
    action: RESET
      move_to OFF
class: Unit
  state: OFF
    when ( more_than 5% of $FwCHILDREN in_state {ERROR, DEAD} ) move_to ERROR
    when ( $ALL$FwCHILDREN in_state ON ) move_to ON
    action: START
      do START $ALL$FwCHILDREN
  state: ON
    when ( $ANY$FwCHILDREN not_in_state ON ) move_to OFF
  state: ERROR
    when ( $ANY$Fan in_state ERROR ) do RECOVER
    when ( $ALL$FwCHILDREN not_in_state {ERROR, DEAD} ) move_to OFF
    action: RECOVER
      do RESET $ALL$Fan
"""


def verifying(tactus: str, scratch: Path) -> None:
    racks = [
        f"node: R{size} is_of_class Unit {{ node: C[1..{size}] is_of_class Channel node: F[1..2] is_of_class Fan }}"
        for size in range(1, 243)
    ]
    (scratch / "verified.sml").write_text(CLASSES + "node: TOP is_of_class Unit {\n" + "\n".join(racks) + "\n}\n")
    began = time.perf_counter()
    said = subprocess.run([tactus, "verify", scratch / "verified.sml"], capture_output=True, text=True, check=True)
    show(f"verify, {said.stdout.split(':')[0]} in 242 different racks", time.perf_counter() - began, "s", 10)
