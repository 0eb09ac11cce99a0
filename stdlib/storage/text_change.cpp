// One change to a text file, and how to tell after a kill whether it was made.
