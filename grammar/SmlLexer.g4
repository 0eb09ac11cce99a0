// Tokens of SML. The compiler feeds it one line at a time, in upper case, and hands it a head such
// as `state:` on its own, because a colon can also be part of a name.
lexer grammar SmlLexer;

// Heads of declarations. The compiler relies on the order of the groups here.
CLASS_HEAD      : 'CLASS' Blank* ':';
OBJECT_HEAD     : 'OBJECT' Blank* ':';
OBJECTSET_HEAD  : 'OBJECTSET' Blank* ':';
PARAMETERS_HEAD : 'PARAMETERS' Blank* ':';
STATE_HEAD      : 'STATE' Blank* ':';
ACTION_HEAD     : 'ACTION' Blank* ':';
FUNCTION_HEAD   : 'FUNCTION' Blank* ':';
SUBOBJECT_HEAD  : 'SUBOBJECT' Blank* ':';
INCLUDE_HEAD    : 'INCLUDE' Blank* ':';
NODE_HEAD       : 'NODE' Blank* ':';
MAJORITY_HEAD   : 'MAJORITY' Blank* ':';

// Words that begin a statement when they begin a line.
WHEN             : 'WHEN';
AFTER            : 'AFTER';
DO               : 'DO';
MOVE_TO          : 'MOVE_TO' | 'ENDINSTATE';
TERMINATE_ACTION : 'TERMINATE_ACTION';
IF               : 'IF';
ELSE             : 'ELSE';
ELSEIF           : 'ELSEIF';
END              : 'END';
ENDIF            : 'ENDIF';
WAIT             : 'WAIT';
WAIT_FOR         : 'WAIT_FOR';
END_WAIT_FOR     : 'END_WAIT_FOR';
SLEEP            : 'SLEEP';
SET              : 'SET';
INSERT           : 'INSERT';
REMOVE           : 'REMOVE';
REMOVE_ALL       : 'REMOVE_ALL' | 'REMOVEALL';
CREATE_OBJECT    : 'CREATE_OBJECT';
DESTROY_OBJECT   : 'DESTROY_OBJECT';
CALL             : 'CALL';
REPORT           : 'REPORT';

// Words that mean something only inside a statement.
STAY_IN_STATE : 'STAY_IN_STATE';
CONTINUE      : 'CONTINUE';
THEN          : 'THEN';
IN            : 'IN';
FROM          : 'FROM';
OF            : 'OF';
OF_CLASS      : 'OF_CLASS';
UNION         : 'UNION';
EMPTY         : 'EMPTY' | 'IS_EMPTY';
NOT_EMPTY     : 'NOT_EMPTY';
SHARE         : 'MORE_THAN' | 'AT_LEAST' | 'LESS_THAN' | 'AT_MOST';
TYPE          : 'INT' | 'FLOAT' | 'STRING';

// The only words that can't be names.
AND          : 'AND';
OR           : 'OR';
NOT          : 'NOT';
ANY_IN       : 'ANY_IN';
ALL_IN       : 'ALL_IN';
IN_STATE     : 'IN_STATE';
NOT_IN_STATE : 'NOT_IN_STATE';
IS_OF_CLASS  : 'IS_OF_CLASS';

NAME        : Name;
QUANTIFIER  : '$ANY' | '$ALL';
COMPANION   : '$ASS' | '$THIS';
PLACEHOLDER : '$' Name;
INDIRECT    : '$(';
// Letters that follow are part of the token: a unit of time, or more of a node's name.
NUMBER      : (Digit+ ('.' Digit*)? | '.' Digit+) ('E' [+-] Digit+)? [A-Z0-9_]*;
STRING      : '"' (~["\\] | '\\' .)* '"';
RANGE       : '[' ~[\]]* ']';

COMPARISON  : '==' | '<>' | '<=' | '>=';
LESS        : '<';
GREATER     : '>';
ASSIGN      : '=';
PLUS        : '+';
MINUS       : '-';
STAR        : '*';
SLASH       : '/';
PERCENT     : '%';
COMMA       : ',';
DOT         : '.';
OPEN_ROUND  : '(';
CLOSE_ROUND : ')';
OPEN_BRACE  : '{';
CLOSE_BRACE : '}';

COMMENT : [!#] .*? EOF;
SPACE   : Blank+ -> skip;
UNKNOWN : .;

fragment Blank : [ \t\f];
fragment Digit : [0-9];
fragment Name  : [A-Z_&] [A-Z0-9_&:\-]*;
