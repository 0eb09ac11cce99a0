"""Two domains of machines, and a wait for what a host sees."""

PUMP = """
object: PUMP
  parameters: int STARTS = 0, int LAST = 0, int DISORDER = 0
  state: OFF
    action: COUNT(int N = 0)
      set STARTS = STARTS + 1
      if ( N <> STARTS ) then
        set DISORDER = 1
      endif
    action: START(int SPEED = 1)
      set LAST = SPEED
      move_to ON
    action: HANG
      sleep 1h
  state: ON
"""

TOP = """
object: PLANT::PUMP /associated
  parameters: int STARTS, int LAST, int DISORDER
  state: GONE /dead_state
  state: OFF
    action: COUNT(int N)
    action: START(int SPEED)
    action: HANG
  state: ON
object: TOP
  state: IDLE
    action: START
      do START(SPEED = 7) PLANT::PUMP
      if ( PLANT::PUMP in_state ON ) then
        move_to RUNNING
      endif
    action: HANG
      do HANG PLANT::PUMP
      if ( PLANT::PUMP in_state GONE ) then
        move_to FAILED
      endif
  state: RUNNING
  state: FAILED
"""


def sees(host, expression, value):
    host.wire.until(f'EVALUATE? "<${{{expression}}}>"', f"<{value}>")
