class: Switch
  state: OFF
    action: ON
      move_to ON
  state: ON
    action: OFF
      move_to OFF
object: SWITCH is_of_class Switch
object: LAMP is_of_class Switch
object: FLIP
  state: A
    when ( SWITCH in_state ON ) move_to B   # expect error: livelock: FLIP goes round and round: A -> B -> A
  state: B
    when ( SWITCH in_state ON ) move_to A
    when ( SWITCH in_state OFF ) move_to A
object: FOLLOWER
  state: A
    when ( FLIP in_state B ) move_to B
  state: B
    when ( FLIP in_state A ) move_to A

object: PING
  state: S
    action: HIT
      do HIT PONG                           # expect error: livelock: PONG, PING go round and round
object: PONG
  state: S
    action: HIT
      do HIT PING

object: STUBBORN /associated
  state: OFF
    action: ON
object: NAG
  state: IDLE
    action: BEGIN
      move_to NAGGING
  state: NAGGING
    when ( STUBBORN in_state OFF ) do PUSH  # expect error: livelock: NAG, STUBBORN go round
    action: PUSH
      do ON STUBBORN

! A loop that counts towards its end is none.
object: COUNTER
  parameters: int N = 0, int GOAL = 0
  state: S
    when ( N < GOAL ) do STEP
    action: STEP
      set N = N + 1
    action: COUNT
      set GOAL = 20000
