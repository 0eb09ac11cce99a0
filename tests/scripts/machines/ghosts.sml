objectset: NONE
object: X
  parameters: WORD = "abc"
  state: B
object: T
  parameters: SEEN
  state: S
    action: TRY
      if ( all_in NONE in_state B ) then
        set SEEN = SEEN + "1"
      endif
      if ( not all_in NONE in_state B ) then
        set SEEN = SEEN + "2"
      endif
      if ( any_in NONE in_state B and X in_state B ) then
        set SEEN = SEEN + "3"
      endif
      if ( X not_in_state B or not any_in NONE in_state B ) then
        set SEEN = SEEN + "4"
      endif
      if ( NONE empty and not X.WORD == 5 ) then
        set SEEN = SEEN + "5"
      endif
      if ( X in_state B or X in_state B and X not_in_state B ) then
        set SEEN = SEEN + "6"
      endif
