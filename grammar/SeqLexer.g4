// Tokens of the sequence language. The compiler feeds it one line at a time, and starts in mode
// COMMAND on a line that begins with `:` or `NODE:`. Every character makes some token, so that
// all errors are worded by the compiler.
lexer grammar SeqLexer;

// Words that begin a statement. The compiler relies on ASSERT being the first and WHILE the last.
ASSERT      : A S S E R T;
BRANCH      : B R A N C H;
BREAK       : B R E A K;
CATCH       : C A T C H;
CONTINUE    : C O N T I N U E;
DEVICE      : D E V I C E;
DO          : D O;
DONE        : D O N E;
ELSE        : E L S E;
ELSEIF      : E L S E I F;
ENDDEVICE   : E N D D E V I C E;
ENDFUNCTION : E N D F U N C T I O N;
ENDIF       : E N D I F;
ENDPARALLEL : E N D P A R A L L E L;
ENDTRY      : E N D T R Y;
EVERY       : E V E R Y;
FAIL        : F A I L;
FINALLY     : F I N A L L Y;
FOR         : F O R;
FUNCTION    : F U N C T I O N;
GOTO        : G O T O;
HOLD        : H O L D;
IF          : I F;
INCLUDE     : I N C L U D E;
LABEL       : L A B E L;
LOCAL       : L O C A L;
ON          : O N;
PARALLEL    : P A R A L L E L;
PARAM       : P A R A M;
PAUSE       : P A U S E;
PRINT       : P R I N T;
RETURN      : R E T U R N;
SET         : S E T;
SLEEP       : S L E E P;
TRY         : T R Y;
WAIT        : W A I T;
WHILE       : W H I L E;

// Words that mean something only inside a statement.
IN      : I N;
STABLE  : S T A B L E;
THEN    : T H E N;
TIMEOUT : T I M E O U T;
UNTIL   : U N T I L;
UNIT    : (N | U | M | [\u00B5\u03BC])? S | M I N | H | D;

AND : A N D | '&&';
OR  : O R | '||';
NOT : N O T | '!';
XOR : X O R;

NAME     : Name;
VARIABLE : '$' Name;
// Letters that follow are part of the token: a unit of time, or a mistake such as 5V.
NUMBER   : (Digit+ ('.' Digit*)? | '.' Digit+) (E [+-] Digit+)? NamePart*;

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
fragment NameStart : [A-Za-z_\u00B5\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u024F\u0386-\u03CE\u2126];
fragment NamePart  : NameStart | Digit;
fragment Name      : NameStart NamePart*;
// In text a name is ASCII after its first letter, so that "$currentµA" fills in $current.
fragment TextName  : NameStart ([A-Za-z0-9_] | [\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u024F])*;

fragment A : [aA]; fragment B : [bB]; fragment C : [cC]; fragment D : [dD]; fragment E : [eE];
fragment F : [fF]; fragment G : [gG]; fragment H : [hH]; fragment I : [iI]; fragment K : [kK];
fragment L : [lL]; fragment M : [mM]; fragment N : [nN]; fragment O : [oO]; fragment P : [pP];
fragment R : [rR]; fragment S : [sS]; fragment T : [tT]; fragment U : [uU]; fragment V : [vV];
fragment W : [wW]; fragment X : [xX]; fragment Y : [yY];

mode STRING;
END_QUOTE       : '"' -> popMode;
STRING_FILL     : '${' -> type(OPEN_FILL), pushMode(DEFAULT_MODE);
STRING_VARIABLE : '$' TextName -> type(VARIABLE);
STRING_TEXT     : (~["$\\] | '\\' .)+ | '$' | '\\';

mode COMMAND;
COMMAND_FILL     : '${' -> type(OPEN_FILL), pushMode(DEFAULT_MODE);
COMMAND_VARIABLE : '$' TextName -> type(VARIABLE);
COMMAND_TEXT     : ~[$\\]+ | '\\$' | '$' | '\\';
