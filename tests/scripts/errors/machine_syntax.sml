# exit: 2
object: A
  state: ONE
    when ( A in_stat ONE ) move_to TWO       # expect error: did you mean in_state?
    when ( A in_state TWO ) stay_in_state
    wen ( A in_state ONE ) move_to TWO       # expect error: did you mean when?
    when ( A in_state ONE move_to TWO        # expect error: this ( is never closed
    when ( A in_state ONE )                  # expect error: ends too early
    after 5V move_to TWO                     # expect error: not a duration
    action: GO(string S = "x", float F)
      # expect error: write <>
      if ( S != "y" ) then
      endif
      if ( S == “y” ) then                   # expect error: typographic quote
      else
      else                                   # expect error: nothing but endif
      endif
      if ( A in_state ONE ) then move_to TWO endif   # expect error: alone on its line
      if ( F > 1,5 ) then                    # expect error: decimal comma
      endif
      endif                                  # expect error: belongs to no if
      if ( A in_state ONE ) then             # expect error: never closed; add endif
    when ( A in_state ONE ) move_to TWO      # expect error: must come before its actions
  stat: TWO                                  # expect error: did you mean state:?
object: 9LIVES                               # expect error: can't start with a digit
node: T is_of_class C {                      # expect error: never closed; add }
