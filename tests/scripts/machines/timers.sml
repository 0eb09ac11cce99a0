object: VALVE /associated
  state: SHUT
    action: OPEN
object: T
  parameters: int POLLS = 0
  state: WAITING
    after 10s move_to POLLING
    action: NUDGE
      move_to WAITING
  state: POLLING
    when ( POLLS == 3 ) move_to ARMED
    after 500 ms do POLL
    action: POLL
      set POLLS = POLLS + 1
      move_to POLLING
  state: ARMED
    after 1 move_to LATE
    action: FIRE
      sleep 5
      move_to FIRED
  state: FIRED
  state: LATE
