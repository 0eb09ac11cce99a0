class: Supply /associated
  parameters: float VOLTS
  state: LOST /dead_state
  state: OFF
    action: ON(float VOLTS = 10)
  state: ON
    action: OFF
class: Rack
  state: IDLE
    action: ON
      do ON(VOLTS = 50) $ALL$Supply   # expect warning: was dropped by R/BROKEN
      if ( $ANY$Supply in_state LOST ) then
        move_to DEGRADED
      endif
  state: DEGRADED
node: R is_of_class Rack { node: [GOOD, HANGS, FAILS, BROKEN] is_of_class Supply }
