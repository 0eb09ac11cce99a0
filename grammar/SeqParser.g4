// One statement of the sequence language. Blocks are not in the grammar: the compiler pairs their
// lines up afterwards, so that a line can be parsed, refused or replaced on its own.
parser grammar SeqParser;

options { tokenVocab = SeqLexer; }

line : parsed=statement EOF;

// A value given with -D.
lonelyValue : expression EOF;

statement
  : SET assignment                                                   # SetLine
  | keyword=(LOCAL | PARAM) variable ASSIGN expression               # DeclareLine
  | keyword=(IF | ELSEIF) expression THEN                            # ConditionLine
  | FOR OPEN_ROUND loopHead CLOSE_ROUND DO?                          # CountLine
  | FOR LOCAL? variable IN expression DO?                             # EachLine
  | keyword=(WHILE | EVERY) expression DO?                           # RepeatLine
  | ON topic=NAME expression DO?                                     # HookLine
  | keyword=(LABEL | GOTO | INCLUDE | DEVICE) string                 # NamingLine
  | keyword=(SLEEP | FAIL) expression                                # ValueLine
  | RETURN expression?                                               # ReturnLine
  | PRINT (expression (COMMA expression)*)?                          # PrintLine
  | ASSERT expression (COMMA expression)?                            # AssertLine
  | WAIT UNTIL expression waitLimit*                                 # WaitLine
  | HOLD WHEN expression (UNTIL expression)?                         # HoldLine
  | DERIVE expression ASSIGN expression                              # DeriveLine
  | FUNCTION plainName OPEN_ROUND (variable (COMMA variable)*)? CLOSE_ROUND  # FunctionLine
  | CATCH variable?                                                  # CatchLine
  | keyword=( ELSE | ENDIF | DO | DONE | BREAK | CONTINUE | PAUSE | ENDFUNCTION
            | TRY | FINALLY | ENDTRY | PARALLEL | BRANCH | ENDPARALLEL
            | ENDDEVICE)                                             # WordLine
  | call                                                             # CallLine
  | COMMAND_TEXT piece*                                              # CommandLine
  ;

assignment : variable selector* ASSIGN expression;
selector   : OPEN_SQUARE expression CLOSE_SQUARE | DOT key;
loopHead
  : OPEN_ROUND loopHead CLOSE_ROUND
  | init=assignment? SEMICOLON test=expression? SEMICOLON step=assignment?
  ;
waitLimit : keyword=(STABLE | TIMEOUT) expression;

// From the tightest operator to the loosest.
expression
  : primary                                                               # Simple
  | left=expression selector                                              # Selection
  | <assoc=right> left=expression op=CARET right=expression               # Binary
  | op=(MINUS | PLUS) right=expression                                    # Unary
  | left=expression op=(STAR | SLASH | PERCENT) right=expression          # Binary
  | left=expression op=(PLUS | MINUS) right=expression                    # Binary
  | left=expression op=(SHIFT_LEFT | SHIFT_RIGHT) right=expression        # Binary
  | left=expression op=AMPERSAND right=expression                         # Binary
  | left=expression op=XOR right=expression                               # Binary
  | left=expression op=BAR right=expression                               # Binary
  | left=expression op=(EQUAL | UNEQUAL | LESS | AT_MOST | GREATER | AT_LEAST) right=expression # Binary
  | op=NOT right=expression                                               # Unary
  | left=expression op=AND right=expression                               # Binary
  | left=expression op=OR right=expression                                # Binary
  ;

primary
  : NUMBER UNIT?                                                          # Number
  | call                                                                  # CallValue
  | variable                                                              # VariableValue
  | string                                                                # StringValue
  | (OPEN_ROUND inner=expression CLOSE_ROUND | OPEN_FILL inner=expression CLOSE_BRACE) UNIT?  # Group
  | OPEN_SQUARE (expression (COMMA expression)* COMMA?)? CLOSE_SQUARE     # ListValue
  | OPEN_BRACE (entry (COMMA entry)* COMMA?)? CLOSE_BRACE                 # MapValue
  ;

call     : plainName OPEN_ROUND (argument (COMMA argument)*)? CLOSE_ROUND;
argument : PERCENT field=NUMBER | value=expression;
entry    : (key | string | NUMBER) COLON expression;
string   : QUOTE piece* END_QUOTE;
piece    : STRING_TEXT | COMMAND_TEXT | VARIABLE | OPEN_FILL inner=expression CLOSE_BRACE;

// Only a function's name has to keep clear of the words that begin a statement.
plainName : NAME | DERIVE | IN | STABLE | THEN | TIMEOUT | UNTIL | WHEN | UNIT;
variable
  : VARIABLE | NAME | DERIVE | IN | STABLE | THEN | TIMEOUT | UNTIL | WHEN | UNIT
  | ASSERT | BRANCH | BREAK | CATCH | CONTINUE | DEVICE | DO | DONE | ELSE | ELSEIF | ENDDEVICE
  | ENDFUNCTION | ENDIF | ENDPARALLEL | ENDTRY | EVERY | FAIL | FINALLY | FOR | FUNCTION | GOTO
  | HOLD | IF | INCLUDE | LABEL | LOCAL | ON | PARALLEL | PARAM | PAUSE | PRINT | RETURN | SET
  | SLEEP | TRY | WAIT | WHILE
  ;
key : variable | AND | OR | NOT | XOR;
