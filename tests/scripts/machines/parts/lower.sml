object: PUMP
  parameters: int RPM = 0
  state: OFF
    action: START(int SPEED = 1)
      set RPM = SPEED
      move_to ON
  state: ON
    action: HIDE
      move_to SECRET
  state: SECRET
object: TOP
  state: LOW
