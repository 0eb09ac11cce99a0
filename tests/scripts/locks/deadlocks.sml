object: A
  state: S
    action: GO
      if ( B in_state S ) then   # expect error: deadlock: A waits for B; B waits for A
      endif
object: B
  state: S
    action: GO
      if ( A in_state S ) then
      endif
object: SELF
  state: S
    action: GO
      sleep 1
      if ( SELF in_state S ) then   # expect error: deadlock: SELF waits for SELF
      endif
object: BYSTANDER
  state: S
    action: GO
      sleep 2
      move_to T
  state: T
