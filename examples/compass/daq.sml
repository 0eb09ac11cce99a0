! The master of the COMPASS DAQ, and its view of the slaves. daq.seq mends what goes wrong.

class: Slave /associated
  state: TURNED_OFF /dead_state
    action: START
  state: STARTING
  state: READY
    action: CONF
    action: STOP
  state: CLOSING
  state: CONFIGURING
  state: CONFIGURED
    action: DRUN
    action: UNCO
  state: UNCONFIGURING
  state: STARTING_RUN
  state: STOPPING_RUN
  state: DRY_RUN
    action: SRUN
    action: CONF
  state: RUN
    action: DRUN
  state: ERROR1
  state: ERROR2
  state: ERROR3
  state: ERROR4
  state: ERROR5
  state: ERROR6
  state: ERROR7
  state: ERROR8

object: SLAVE1 is_of_class Slave
object: SLAVE2 is_of_class Slave
object: SLAVE3 is_of_class Slave
objectset: SLAVES is_of_class Slave {SLAVE1, SLAVE2, SLAVE3}

object: MASTER
  state: STARTING /initial_state
    when ( all_in SLAVES in_state TURNED_OFF ) move_to WAITING
    after 30s move_to ERROR1

  ! Stable and working states. Every slave must be where the master is.
  state: WAITING
    action: START_SLAVES
      do START all_in SLAVES
      move_to STARTING_SLAVES
    action: CLOSE
      move_to CLOSING
  state: READY
    when ( any_in SLAVES not_in_state READY ) move_to ERROR10
    action: CONFIGURE
      do CONF all_in SLAVES
      move_to CONFIGURING
    action: TURN_SLAVES_OFF
      do STOP all_in SLAVES
      move_to TURNING_SLAVES_OFF
  state: CONFIGURED
    when ( any_in SLAVES not_in_state CONFIGURED ) move_to ERROR9
    action: START_RUN
      do DRUN all_in SLAVES
      move_to STARTING_RUN
    action: UNCONFIGURE
      do UNCO all_in SLAVES
      move_to UNCONFIGURING
  state: DRY_RUN
    when ( any_in SLAVES not_in_state DRY_RUN ) move_to ERROR5
    action: RUN
      do SRUN all_in SLAVES
      wait ( all_in SLAVES )
      move_to RUN
    action: STOP_RUN
      do CONF all_in SLAVES
      move_to STOPPING_RUN
  state: RUN
    when ( any_in SLAVES not_in_state RUN ) move_to ERROR6
    action: DRY_RUN
      do DRUN all_in SLAVES
      wait ( all_in SLAVES )
      move_to DRY_RUN

  ! Transfer states. Each waits for the slaves, but not for ever.
  state: STARTING_SLAVES
    when ( all_in SLAVES in_state READY ) move_to READY
    after 30s move_to ERROR2
  state: TURNING_SLAVES_OFF
    when ( all_in SLAVES in_state TURNED_OFF ) move_to WAITING
    after 30s move_to ERROR11
  state: CONFIGURING
    when ( all_in SLAVES in_state CONFIGURED ) move_to CONFIGURED
    after 30s move_to ERROR3
  state: UNCONFIGURING
    when ( all_in SLAVES in_state READY ) move_to READY
    after 30s move_to ERROR4
  state: STARTING_RUN
    when ( all_in SLAVES in_state DRY_RUN ) move_to DRY_RUN
    after 60s move_to ERROR8
  state: STOPPING_RUN
    when ( all_in SLAVES in_state CONFIGURED ) move_to CONFIGURED
    after 150s move_to ERROR7
  state: CLOSING
    after 1s move_to TURNED_OFF
  state: TURNED_OFF

  ! Error states. daq.seq tries to restore consistency, and says how that went.
  state: ERROR1
  state: ERROR2
    action: RESTORED
      move_to READY
    action: NOT_RESTORED
      move_to WAITING
  state: ERROR3
    action: RESTORED
      move_to CONFIGURED
    action: NOT_RESTORED
      move_to READY
  state: ERROR4
    action: GO_ON
      move_to READY
  state: ERROR5
    action: GO_ON
      move_to STOPPING_RUN
  state: ERROR6
    action: GO_ON
      move_to DRY_RUN
  state: ERROR7
    action: GO_ON
      move_to CONFIGURED
  state: ERROR8
    action: GO_ON
      move_to CONFIGURED
  state: ERROR9
    action: RESTORED
      move_to CONFIGURED
    action: NOT_RESTORED
      move_to READY
  state: ERROR10
    action: RESTORED
      move_to READY
    action: NOT_RESTORED
      move_to WAITING
  state: ERROR11
    action: GO_ON
      move_to WAITING
