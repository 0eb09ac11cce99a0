! Run control. A script gets it, with the device behind it, by INCLUDE "run_control.seq".
!
! Participants are configured and started in the order given, and stopped and reset in reverse.

class: RunAgent /associated
  parameters: string REASON = ""
  state: DEAD /dead_state
  state: IDLE
    action: CONFIGURE(string PARTICIPANTS, float TIMEOUT)
    action: RESET
  state: CONFIGURED
    action: BEGIN(string TITLE)
    action: RESET
  state: BEGUN
    action: START
    action: RESET
  state: STARTED
    action: WATCH(float DURATION, string POINT, float LIMIT)
    action: STOP
    action: RESET
  state: DUE
    action: STOP
    action: RESET
  state: STOPPED
    action: END
    action: RESET
  state: REFUSED
    action: RESET
    action: CLEAR
  state: FAILED
    action: RESET

object: RUN_AGENT is_of_class RunAgent

object: RUN
  parameters: string REASON = "", float END_AFTER = 0, string END_POINT = "", float END_LIMIT = 0

  state: IDLE /initial_state
    action: CONFIGURE(string PARTICIPANTS = "", float TIMEOUT = 60)
      set REASON = ""
      do CONFIGURE(PARTICIPANTS = PARTICIPANTS, TIMEOUT = TIMEOUT) RUN_AGENT
      move_to CONFIGURING
    action: RESET

  state: CONFIGURING
    when ( RUN_AGENT in_state CONFIGURED ) move_to READY
    when ( RUN_AGENT in_state {FAILED, DEAD} ) do FAULT
    action: FAULT
      set REASON = RUN_AGENT.REASON
      move_to ERROR

  state: READY
    ! The run ends after DURATION seconds, or once the point POINT has reached LIMIT.
    action: START(float DURATION = 0, string POINT = "", float LIMIT = 0, string TITLE = "")
      set REASON = ""
      set END_AFTER = DURATION
      set END_POINT = POINT
      set END_LIMIT = LIMIT
      do BEGIN(TITLE = TITLE) RUN_AGENT
      move_to STARTING
    action: RESET
      do RESET RUN_AGENT
      move_to RESETTING

  ! The run begins before its participants start and ends after they stop, so it has all their data.
  state: STARTING
    when ( RUN_AGENT in_state BEGUN ) do START_PARTICIPANTS
    when ( RUN_AGENT in_state STARTED ) do WATCH
    when ( RUN_AGENT in_state REFUSED ) do GIVE_UP
    when ( RUN_AGENT in_state {FAILED, DEAD} ) do FAULT
    action: START_PARTICIPANTS
      do START RUN_AGENT
    action: WATCH
      do WATCH(DURATION = END_AFTER, POINT = END_POINT, LIMIT = END_LIMIT) RUN_AGENT
      move_to RUNNING
    action: GIVE_UP
      set REASON = RUN_AGENT.REASON
      do CLEAR RUN_AGENT
      move_to READY
    action: FAULT
      set REASON = RUN_AGENT.REASON
      move_to ERROR

  state: RUNNING
    when ( RUN_AGENT in_state DUE ) do FINISH
    when ( RUN_AGENT in_state {FAILED, DEAD} ) do FAULT
    action: STOP
      set REASON = "stopped"
      do STOP RUN_AGENT
      move_to STOPPING
    action: FINISH
      set REASON = RUN_AGENT.REASON
      do STOP RUN_AGENT
      move_to STOPPING
    action: FAULT
      set REASON = RUN_AGENT.REASON
      move_to ERROR

  state: STOPPING
    when ( RUN_AGENT in_state STOPPED ) do END
    when ( RUN_AGENT in_state CONFIGURED ) move_to READY
    when ( RUN_AGENT in_state {FAILED, DEAD} ) do FAULT
    action: END
      do END RUN_AGENT
    action: FAULT
      set REASON = RUN_AGENT.REASON
      move_to ERROR

  state: RESETTING
    when ( RUN_AGENT in_state IDLE ) move_to IDLE
    when ( RUN_AGENT in_state {FAILED, DEAD} ) do FAULT
    action: FAULT
      set REASON = RUN_AGENT.REASON
      move_to ERROR

  ! The participants that were running have been told to stop, and the run has ended as failed.
  state: ERROR
    action: RESET
      do RESET RUN_AGENT
      move_to RESETTING
