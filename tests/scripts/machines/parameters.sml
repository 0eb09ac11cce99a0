object: CALC
  parameters: int I = 7, float F, S, int J, string NAMES
  function: NOTE(string WHAT, int TIMES = 2)
    set NAMES = NAMES + WHAT
    if ( TIMES > 1 ) then
      call NOTE(WHAT = WHAT, TIMES = 1)
    endif
  function: LEAVE(TO)
    move_to $(TO)                       # expect error: there is no state "NOWHERE"
  state: IDLE
    action: WORK(int N, float X = 1, TEXT = "12")
      set J = -7 / 2
      set I = I % N                     # expect warning: I stays 3
      set F = X / 3
      set S = TEXT + N
      set J = J + TEXT
    action: PASS(int N = 4)
      do WORK(N = N, X = CALC.I, EXTRA = 1) CALC
    action: NAME(TO)
      call NOTE(WHAT = _STATE_)
      report(WARNING, _DOMAIN_ + " " + _OBJECT_ + " " + _ACTION_ + " " + (int) F)   # expect warning: CALC: PARAMETERS CALC NAME 0
      call LEAVE(TO = TO)
      set NAMES = "not reached"
  state: OTHER
