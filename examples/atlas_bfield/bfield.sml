! The magnetic field sensors of the New Small Wheels: 16 sectors, each with 4 modules and 12 sensors.

class: Sensor /associated
  state: UNK /dead_state
  state: OKAY
  state: DEAD
  state: BAD
  state: EMG
  state: TEMP
  state: MASK
  state: NOID

class: Module /associated
  state: OFF /dead_state
    action: START
  state: OPERATIONAL
    action: START
    action: SET_MASK(int MASK)
    action: RESET_SENSORS

class: Sector
  state: NOT_READY
    when ( $ALL$Module in_state OPERATIONAL and $ALL$Sensor in_state {OKAY, MASK} ) move_to READY
  state: READY
    when ( $ANY$Module in_state OFF or $ANY$Sensor not_in_state {OKAY, MASK} ) move_to NOT_READY

class: Wheels
  state: NOT_READY
    when ( $ALL$Sector in_state READY ) move_to READY
  state: READY
    when ( $ANY$Sector in_state NOT_READY ) move_to NOT_READY

node: BFIELD is_of_class Wheels {
  node: EIZ4[A,C][01,03,05,07,09,11,13,15] is_of_class Sector {
    node: NODE[1..4] is_of_class Module
    node: NODE[1,3]_B[0..1] is_of_class Sensor
    node: NODE[2,4]_B[0..3] is_of_class Sensor
  }
}
