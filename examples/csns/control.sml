! The control state machine of a CSNS spectrometer.

class: Module /associated
  state: FAULT /dead_state
    action: RESET
  state: IDLE
    action: START
    action: RESET
  state: RUNNING
    action: STOP
    action: RESET

object: ANALYSIS is_of_class Module
object: DAQ is_of_class Module
! The control system's own task: the run, and its summary file.
object: SUMMARY is_of_class Module
objectset: MODULES is_of_class Module {ANALYSIS, DAQ, SUMMARY}

object: CONTROL
  ! CONF starts the outer module, and each START the inner one.
  parameters: string OUTER = "ANALYSIS", string INNER = "DAQ"

  function: BEGIN_RUN()
    do START SUMMARY
    if ( SUMMARY in_state RUNNING ) then
      do START $(INNER)
    endif
    wait ( all_in MODULES )

  function: RESET_ALL()
    do RESET DAQ
    do RESET ANALYSIS
    wait ( DAQ, ANALYSIS )
    do RESET SUMMARY
    wait ( SUMMARY )

  state: WAITING /initial_state
    when ( any_in MODULES in_state FAULT ) move_to ERROR
    when ( all_in MODULES in_state IDLE ) move_to INITIALIZED
    action: CANCEL
      call RESET_ALL()

  state: INITIALIZED
    when ( any_in MODULES in_state FAULT ) move_to ERROR
    action: CONF(string FIRST = "ANALYSIS", string SECOND = "DAQ")
      set OUTER = FIRST
      set INNER = SECOND
      do START $(OUTER)
      if ( $(OUTER) in_state RUNNING ) then
        move_to READY
      endif
      move_to ERROR
    action: CANCEL
      call RESET_ALL()
      move_to WAITING

  state: READY
    when ( any_in MODULES in_state FAULT ) move_to ERROR
    action: START
      call BEGIN_RUN()
      if ( all_in MODULES in_state RUNNING ) then
        move_to RUNNING
      endif
      move_to ERROR
    action: CANCEL
      call RESET_ALL()
      move_to WAITING

  state: RUNNING
    when ( any_in MODULES not_in_state RUNNING ) move_to ERROR
    action: STOP
      do STOP $(INNER)
      if ( $(INNER) not_in_state IDLE ) then
        move_to ERROR
      endif
      do STOP SUMMARY
      wait ( SUMMARY )
      move_to ENDED
    action: CANCEL
      call RESET_ALL()
      move_to WAITING

  state: ENDED
    when ( any_in MODULES in_state FAULT ) move_to ERROR
    action: START
      call BEGIN_RUN()
      if ( all_in MODULES in_state RUNNING ) then
        move_to RUNNING
      endif
      move_to ERROR
    action: EXIT
      do STOP $(OUTER)
      wait ( $(OUTER) )
      move_to WAITING
    action: CANCEL
      call RESET_ALL()
      move_to WAITING

  state: ERROR
    action: CANCEL
      call RESET_ALL()
      move_to WAITING
