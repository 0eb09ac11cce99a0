class: Module /associated
  state: DEAD /dead_state
  state: IDLE
    action: CONFIGURE
  state: READY
    action: START
    action: RESET
  state: RUNNING
    action: STOP
  state: ERROR
    action: RESET
object: ANALYSIS is_of_class Module
object: DAQ is_of_class Module
