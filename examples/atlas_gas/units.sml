! The device units. gas.seq gives them their states, and carries out their actions.

class: MixerUnit /associated
  state: UNKNOWN /dead_state
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: STOPPED
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: STARTING
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: RUNNING
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: INTERLOCK
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: OTHER
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: FILL
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: PURGE
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: DIRECT
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD

class: DistributionUnit /associated
  state: UNKNOWN /dead_state
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: STOPPED
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: STARTING
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: PURGE
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: NOT_READY
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: RUN_READY
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: OTHER
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD

class: RackUnit /associated
  state: UNKNOWN /dead_state
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: STOPPED
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: STARTING
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: PURGE
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: NOT_READY
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: RUN_READY
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: OTHER
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD

class: ChannelUnit /associated
  state: UNKNOWN /dead_state
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
  state: OPEN
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
    action: DECLARE_CLOSED
  state: CLOSED
    action: REFRESH
    action: MASK_BAD
    action: UNMASK_BAD
    action: DECLARE_OPEN

class: Plc /associated
  state: UNKNOWN /dead_state
    action: REFRESH
  state: ALIVE
    action: REFRESH
