# exit: 2
class: Pump /asociated                       # expect error: did you mean /associated?
  state: IDLE
    action: SPIN
    action: spin                             # expect error: declared twice in this state
  state: Idle                                # expect error: the state IDLE is declared twice
class: Gauge /associated
  state: DEAD                                # expect error: add /dead_state
object: P1 is_of_class Pump
object: p1 is_of_class Pump                  # expect error: the object P1 is declared twice
object: P2 is_of_class Pmup                  # expect error: did you mean PUMP?
object: FAR::P is_of_class Pump              # expect error: must be /associated
objectset: PUMPS is_of_class Pump {P1, P9}   # expect error: there is no object P9
objectset: LOOSE {P1}
objectset: ALL union {PUMPS}
objectset: MORE union {ALL}                  # expect error: ALL is a union
object: BOSS
  parameters: int N = 1.5, float F, S        # expect error: needs a constant of type int
  state: READY
    when ( P1 in_state IDEL ) move_to READY          # expect warning: PUMP has no state IDEL; did you mean IDLE?
    when ( any_in PUMPS in_state READY ) do GO       # expect warning: PUMP has no state READY
    when ( any_in LOOSE in_state REDY ) do GO        # expect warning: did you mean READY?
    when ( PUMPS in_state IDLE ) do GO               # expect error: put all_in or any_in before it
    when ( $ANY$Pmup in_state IDLE ) do GO           # expect error: there is no class PMUP
    when ( P1 in_state IDLE ) do STOP                # expect error: the state READY has no action STOP
    when ( P1 in_state IDLE ) move_to REDY           # expect error: BOSS has no state REDY
    when ( S < "a" ) do GO                           # expect error: only be compared with == and <>
    when ( F == S ) do GO                            # expect error: a float and a string
    action: GO(int SPEED)
      do SPIN(X = SPEDE) P1                  # expect error: did you mean SPEED?
      do SPNI P1                             # expect warning: did you mean SPIN?
      do SPIN any_in PUMPS                   # expect error: not to any
      set SPEED = 1                          # expect error: is the action's
      set F = S                              # expect error: can't be set to a string
      insert P1 in ALL                       # expect error: only its parts
      insert $(SPEED) in PUMPS               # expect error: must be a string
      call NOTHING                           # expect error: there is no function
node: A[3..1] is_of_class Pump               # expect error: is not a range
node: B[1..2000] is_of_class Pump { node: C[1..2000] is_of_class Pump }   # expect error: more objects than the limit
node: D is_of_class Gauge { node: E is_of_class Pump }                    # expect error: can't have children
node: G is_of_class Pump /logical_unit { node: H is_of_class Pump /control_unit }   # expect error: child of a logical unit
