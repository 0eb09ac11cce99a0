object: PUMP
  state: OFF
    action: START
      move_to ON
  state: ON
object: BOSS
  state: IDLE
    action: GO
      if ( PUMP in_state OFF ) then
        do START PUMP
        if ( PUMP in_state ON ) then
          move_to DONE
        endif
      endif
  state: DONE
