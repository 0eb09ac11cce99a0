class: Dev /associated
  state: OFF
    action: ON
  state: ON
object: SLOW is_of_class Dev
object: FAST is_of_class Dev
object: MASK is_of_class Dev
object: KNOB
  parameters: int LEVEL = 0
  state: S
    action: TURN
      set LEVEL = 1

! An undecided rule doesn't block later ones.
object: A
  state: WAITING
    when ( SLOW in_state OFF and FAST in_state ON ) move_to FIRST
    when ( FAST in_state ON ) move_to SECOND
  state: FIRST
  state: SECOND

! A parameter wakes no rule, but the end of a mask does.
object: B
  state: WAITING
    when ( MASK not_in_state OFF ) stay_in_state
    when ( KNOB.LEVEL == 1 ) move_to DONE
  state: DONE
object: C
  state: WAITING
    when ( KNOB<LEVEL> == 1 ) move_to DONE
    action: NUDGE
  state: DONE

! A response comes before the commands that are waiting.
object: D
  parameters: LOG
  state: ONE
    action: STEP
      move_to TWO
  state: TWO
    when ( FAST in_state ON ) do RESPOND
    action: RESPOND(string WHO = "rule")
      set LOG = LOG + WHO
      move_to THREE
  state: THREE
    action: STEP
      set LOG = LOG + " command"
