! The simulated slaves' programs.
class: SlaveProgram /associated
  state: DOWN /dead_state
  state: UP
object: HOST1 is_of_class SlaveProgram
object: HOST2 is_of_class SlaveProgram
object: HOST3 is_of_class SlaveProgram
