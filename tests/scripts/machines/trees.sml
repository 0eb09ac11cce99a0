include: "parts/Crate.fsm"
class: Channel
  parameters: int LIMIT = 1
  state: ON
    action: TRIP
      move_to ERROR
    action: RESET
  state: ERROR
    action: RESET
      move_to ON
class: Hall
  state: FINE
    when ( $ANY$Crate in_state BAD ) move_to BAD
    when ( more_than 25% of $Channel in_state ERROR ) move_to BAD
    action: RESET
      do RESET $ALL$FwCHILDREN   # expect warning: HALL/B is taken by expert
  state: BAD
    when ( at_most 0 $Channel in_state ERROR and $ALL$Crate not_in_state BAD ) move_to FINE
    action: RESET
      do RESET $ALL$FwCHILDREN

node: Hall is_of_class Hall {
  node: [A..B] is_of_class Crate /control_unit {
    majority: Channel in_state {ERROR} /error=10%
    node: CH[08..17] is_of_class Channel (LIMIT = 5)
  }
  node: X[1,3]_[a, b] is_of_class Channel
}
