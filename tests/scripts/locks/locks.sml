class: Worker
  state: OFF
    action: START(int FOR_SECONDS = 2)
      sleep $(FOR_SECONDS)
      move_to ON
  state: ON
    action: STOP
      move_to OFF
object: W1 is_of_class Worker
object: W2 is_of_class Worker
object: W3 is_of_class Worker
objectset: TEAM {W1, W2}
objectset: SPARE {W2}
objectset: ALL union {TEAM, SPARE}
object: BOSS
  state: IDLE
    action: START
      do START W1
      do START(FOR_SECONDS = 100) W2
      if ( all_in TEAM in_state ON and W1 in_state ON ) then
        do STOP W1
        sleep 5
        move_to STARTED
      endif
  state: STARTED
    action: FINISH
      if ( BOSS in_state STARTED ) then
        wait ( W1, all_in ALL )
      endif
      do START W3
      sleep 1
      wait_for
        when ( W3 in_state OFF ) move_to IDLE
        when ( W3 in_state ON ) continue
      end_wait_for
      move_to FINISHED
  state: FINISHED
object: CLERK
  state: S
    action: SWAP
      remove W2 from TEAM
      insert W3 in TEAM
