// WRITE_TEXT and APPEND_TEXT, in order, and once each even across a kill.
