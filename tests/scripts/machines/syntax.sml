! Forms that SMI++ accepts, and those that only a quirk of it refuses.
CLASS:Pump/associated
  subobject: OLD_NAME
  state:LOST/dead_state
  state: Idle   !color: FwStateOKNotPhysics
    when ( nothing in_state checked ) move_to here
    action: Drain&Lock(int RPM = -900, Mode = "a!b\"#")   !visible: 0
    action: SET
objectset: PUMPS is_of_class Pump { CAEN:crate1:ch003,
    ! a comment between members
    node:2, WAIT }
object: CAEN:crate1:ch003 is_of_class Pump
object: node:2 is_of_class Pump
object: WAIT is_of_class Pump
objectset: NONE
object: Loop
  parameters: int N = 5,
              float F = 1.5
  state: DRY
  !color: FwStateAttention1
    action: go
      set N=N+1
      set N = N-2
      set F = F * 2
      if N == 0 then
      elseif N < 4 then
        endinstate DRY
      else if (N>=4) then
        terminate_action/state=WET
      end if
  state: Empty /initial_state
    WHEN all_in PUMPS in_state {IDLE,
                                LOST} and
         not (NONE not_empty) and (NONE is_empty)
      move_to dry
  state: WET
