! The states of the apparatus. The DEVICE of the same name in main.seq answers for a Supply.
class: Supply /associated
  state: DEAD /dead_state
    action: SWITCH_OFF
  state: OFF
    action: SWITCH_ON
    action: SWITCH_OFF
  state: ON
    action: SWITCH_OFF

class: Rig
  state: IDLE
    when ( $ALL$Supply in_state ON ) move_to READY
    action: START
      do SWITCH_ON $ALL$Supply
    action: STOP
      do SWITCH_OFF $ALL$Supply
  state: READY
    when ( $ANY$Supply not_in_state ON ) move_to IDLE
    action: START
    action: STOP
      do SWITCH_OFF $ALL$Supply

node: RIG is_of_class Rig {
  node: SUPPLY is_of_class Supply
}
