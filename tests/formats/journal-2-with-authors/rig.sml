class: Supply /associated
  state: OFF
    action: ON(int VOLTS = 1)
  state: ON
    action: OFF
class: Rig
  parameters: int CYCLES = 0
  state: IDLE
    action: CYCLE
      set CYCLES = CYCLES + 1
      do ON(VOLTS = CYCLES) $ALL$Supply
      if ( $ALL$Supply in_state ON ) then
        sleep 1ms
        move_to HOT
      endif
  state: HOT
    after 1ms do COOL
    action: COOL
      do OFF $ALL$Supply
      move_to COOLING
  state: COOLING
    when ( $ALL$Supply in_state OFF ) move_to IDLE
node: RIG is_of_class Rig { node: S is_of_class Supply }
