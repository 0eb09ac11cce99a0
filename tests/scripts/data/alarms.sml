class: Unit
  state: ON
node: GAS is_of_class Unit {
  node: RACK[1..2] is_of_class Unit {
    node: CH[1..2] is_of_class Unit
  }
}
