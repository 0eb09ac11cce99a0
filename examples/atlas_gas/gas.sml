! The gas system of the ATLAS Micromegas detectors: tables B.1 to B.6 of the thesis.

include: "units.sml"

class: Rack
  state: UNKNOWN
    when ( $ALL$FwCHILDREN not_in_state UNKNOWN ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: NOT_READY
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN in_state STARTING ) move_to STARTING
    when ( $ALL$RackUnit in_state STOPPED ) move_to SHUTDOWN
    when ( $ALL$RackUnit not_in_state RUN_READY ) stay_in_state
    when ( $ALL$ChannelUnit in_state OPEN ) move_to READY
    when ( $ALL$ChannelUnit in_state CLOSED ) move_to OFF
    when ( $ANY$ChannelUnit in_state OPEN ) move_to ON_PART
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: STARTING
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ALL$RackUnit not_in_state STARTING ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: READY
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN not_in_state {RUN_READY, OPEN} ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: ON_PART
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ALL$RackUnit not_in_state RUN_READY ) move_to NOT_READY
    when ( $ALL$ChannelUnit in_state OPEN ) move_to READY
    when ( $ALL$ChannelUnit in_state CLOSED ) move_to OFF
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: OFF
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN not_in_state {RUN_READY, CLOSED} ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: SHUTDOWN
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ALL$RackUnit not_in_state STOPPED ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN

class: Distribution
  state: UNKNOWN
    when ( $ALL$FwCHILDREN not_in_state UNKNOWN ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: NOT_READY
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN in_state STARTING ) move_to STARTING
    when ( $ALL$FwCHILDREN in_state {READY, RUN_READY} ) move_to READY
    when ( $ALL$FwCHILDREN in_state {SHUTDOWN, STOPPED} ) move_to SHUTDOWN
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: STARTING
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ALL$FwCHILDREN not_in_state STARTING ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: READY
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN not_in_state {READY, RUN_READY} ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: SHUTDOWN
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN not_in_state {SHUTDOWN, STOPPED} ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN

class: GasSystem
  state: UNKNOWN
    when ( $ALL$FwCHILDREN not_in_state UNKNOWN ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: NOT_READY
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN in_state STARTING ) move_to TRANSITION
    when ( $ALL$FwCHILDREN in_state {ALIVE, RUNNING, READY} ) move_to READY
    when ( $ALL$FwCHILDREN in_state {ALIVE, STOPPED, SHUTDOWN} ) move_to SHUTDOWN
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: TRANSITION
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ALL$FwCHILDREN not_in_state STARTING ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: READY
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN not_in_state {ALIVE, RUNNING, READY} ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN
  state: SHUTDOWN
    when ( $ANY$FwCHILDREN in_state UNKNOWN ) move_to UNKNOWN
    when ( $ANY$FwCHILDREN not_in_state {ALIVE, STOPPED, SHUTDOWN} ) move_to NOT_READY
    action: REFRESH
      do REFRESH $ALL$FwCHILDREN

node: GAS is_of_class GasSystem /control_unit {
  node: PLC is_of_class Plc
  node: MIXER is_of_class MixerUnit
  node: DISTRIBUTION is_of_class Distribution /control_unit {
    node: MODULE is_of_class DistributionUnit
    node: RACK[61..62] is_of_class Rack /control_unit {
      node: MODULE is_of_class RackUnit
      node: CH[1..16] is_of_class ChannelUnit
    }
  }
}
