class: Job
  state: NEW
    when ( GATE in_state OPEN ) move_to RUNNING
    action: HOLD
      sleep 100
  state: RUNNING
class: Probe /associated
  state: READY
objectset: JOBS
objectset: OTHERS
object: GATE
  state: SHUT
    action: OPEN
      move_to OPEN
  state: OPEN
object: POOL
  parameters: WATCHED = "gate"
  state: EMPTY
    when ( JOBS not_empty ) move_to USED
    action: ADD(NAME, INTO = "jobs")
      create_object $(NAME) of_class Job
      insert &VAL_OF_NAME in $(INTO)
  state: USED
    when ( JOBS empty ) move_to EMPTY
    when ( $(WATCHED) in_state OPEN ) move_to OPENED
    action: ADD(NAME, INTO = "jobs")
      create_object $(NAME) of_class Job
      insert $(NAME) in $(INTO)          # expect warning: there is no set "NOWHERE"
      do HOLD $(NAME)
    action: DROP(NAME)
      destroy_object $(NAME)             # expect warning: GATE is declared
    action: PROBE(NAME)
      create_object $(NAME) of_class Probe
  state: OPENED
    action: CLEAR
      remove_all from JOBS
      move_to USED
