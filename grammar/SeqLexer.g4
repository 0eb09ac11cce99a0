// Tokens of the sequence language. The compiler feeds it one line at a time, in upper case, and
// starts in mode COMMAND on a line that begins with `:` or `NODE:`. Every character makes some
// token, so that all errors are worded by the compiler.
lexer grammar SeqLexer;

// Words that begin a statement. The compiler relies on ASSERT being the first and WHILE the last.
ASSERT      : 'ASSERT';
BRANCH      : 'BRANCH';
BREAK       : 'BREAK';
CATCH       : 'CATCH';
CONTINUE    : 'CONTINUE';
DERIVE      : 'DERIVE';
DEVICE      : 'DEVICE';
DO          : 'DO';
DONE        : 'DONE';
ELSE        : 'ELSE';
ELSEIF      : 'ELSEIF';
ENDDEVICE   : 'ENDDEVICE';
ENDFUNCTION : 'ENDFUNCTION';
ENDIF       : 'ENDIF';
ENDPARALLEL : 'ENDPARALLEL';
ENDTRY      : 'ENDTRY';
EVERY       : 'EVERY';
FAIL        : 'FAIL';
FINALLY     : 'FINALLY';
FOR         : 'FOR';
FUNCTION    : 'FUNCTION';
GOTO        : 'GOTO';
HOLD        : 'HOLD';
IF          : 'IF';
INCLUDE     : 'INCLUDE';
LABEL       : 'LABEL';
LOCAL       : 'LOCAL';
ON          : 'ON';
PARALLEL    : 'PARALLEL';
PARAM       : 'PARAM';
PAUSE       : 'PAUSE';
PRINT       : 'PRINT';
RETURN      : 'RETURN';
SET         : 'SET';
SLEEP       : 'SLEEP';
TRY         : 'TRY';
WAIT        : 'WAIT';
WHILE       : 'WHILE';

// Words that mean something only inside a statement.
IN      : 'IN';
STABLE  : 'STABLE';
THEN    : 'THEN';
TIMEOUT : 'TIMEOUT';
UNTIL   : 'UNTIL';
WHEN    : 'WHEN';
UNIT    : [NUM\u00B5\u03BC]? 'S' | 'MIN' | 'H' | 'D';

AND : 'AND' | '&&';
OR  : 'OR' | '||';
NOT : 'NOT' | '!';
XOR : 'XOR';

NAME     : Name;
VARIABLE : '$' Name;
// Letters that follow are part of the token: a unit of time, or a mistake such as 5V.
NUMBER   : (Digit+ ('.' Digit*)? | '.' Digit+) ('E' [+-] Digit+)? NamePart*;

QUOTE       : '"' -> pushMode(STRING);
OPEN_FILL   : '${' -> pushMode(DEFAULT_MODE);
OPEN_BRACE  : '{' -> pushMode(DEFAULT_MODE);
CLOSE_BRACE : '}' -> popMode;
OPEN_ROUND  : '(';
CLOSE_ROUND : ')';
OPEN_SQUARE : '[';
CLOSE_SQUARE: ']';

EQUAL       : '==';
UNEQUAL     : '!=';
AT_MOST     : '<=';
AT_LEAST    : '>=';
SHIFT_LEFT  : '<<';
SHIFT_RIGHT : '>>';
LESS        : '<';
GREATER     : '>';
ASSIGN      : '=';
PLUS        : '+';
MINUS       : '-';
STAR        : '*';
SLASH       : '/';
PERCENT     : '%';
CARET       : '^';
AMPERSAND   : '&';
BAR         : '|';
COMMA       : ',';
SEMICOLON   : ';';
COLON       : ':';
DOT         : '.';

COMMENT : '#' .*? EOF -> skip;
SPACE   : [ \t\f]+ -> skip;
UNKNOWN : .;

fragment Digit     : [0-9];
// Latin and Greek letters, and the micro and ohm signs.
fragment NameStart : [A-Z_\u00B5\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u024F\u0386-\u03CE\u2126];
fragment NamePart  : NameStart | Digit;
fragment Name      : NameStart NamePart*;
// In text a name is ASCII after its first letter, so that "$currentµA" fills in $current.
fragment TextName  : NameStart ([A-Z0-9_] | [\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u024F])*;

mode STRING;
END_QUOTE       : '"' -> popMode;
STRING_FILL     : '${' -> type(OPEN_FILL), pushMode(DEFAULT_MODE);
STRING_VARIABLE : '$' TextName -> type(VARIABLE);
STRING_TEXT     : (~["$\\] | '\\' .)+ | '$' | '\\';

mode COMMAND;
COMMAND_FILL     : '${' -> type(OPEN_FILL), pushMode(DEFAULT_MODE);
COMMAND_VARIABLE : '$' TextName -> type(VARIABLE);
COMMAND_TEXT     : ~[$\\]+ | '\\$' | '$' | '\\';
