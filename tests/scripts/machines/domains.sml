object: LOWER::PUMP /associated
  parameters: int RPM
  state: OFF
    action: START(int SPEED = 2)
    action: JAM
  state: ON
  state: ODD /undeclared_state
object: ABSENT::THING /associated
  state: UP
object: TOP
  state: IDLE
    action: START
      do JAM LOWER::PUMP       # expect warning: the command JAM
      do START(SPEED = 900) LOWER::PUMP   # expect warning: the domain LOWER is allocated to expert
      if ( LOWER::PUMP in_state ON and LOWER::PUMP.RPM == 900 and ABSENT::THING in_state DEAD ) then
        move_to RUNNING
      endif
  state: RUNNING
    when ( LOWER::PUMP in_state ODD ) move_to PUZZLED
  state: PUZZLED
