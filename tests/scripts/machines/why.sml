class: Channel
  state: OFF
    action: START
      move_to ON
  state: ON
class: Weak
  state: OFF
    action: START
      move_to ERROR
  state: ERROR
class: Group
  state: OK
    when ( not $ALL$FwCHILDREN not_in_state ERROR ) move_to ERROR
    action: START
      do START $ALL$FwCHILDREN
    action: WARM
      do WARM $ALL$FwCHILDREN   # expect warning: the command WARM from TOP/G was dropped by TOP/G/B1, TOP/G/B2, TOP/G/B3 and 2 more
  state: ERROR
node: TOP is_of_class Group {
  node: G is_of_class Group { node: B[1..5] is_of_class Channel }
  node: H is_of_class Group { node: A is_of_class Weak node: B[1..5] is_of_class Channel }
}
