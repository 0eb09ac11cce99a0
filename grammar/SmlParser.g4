// One statement of SML. As with sequences, the compiler assembles the blocks afterwards.
parser grammar SmlParser;

options { tokenVocab = SmlLexer; }

line : parsed=statement EOF;

statement
  : CLASS_HEAD className attribute*                                       # ClassLine
  | OBJECT_HEAD name attribute*                                           # ObjectLine
  | OBJECT_HEAD path IS_OF_CLASS className                                # InstanceLine
  | OBJECTSET_HEAD name (IS_OF_CLASS className)? (UNION? members (IS_OF_CLASS className)?)? # SetLine
  | PARAMETERS_HEAD parameters?                                           # ParametersLine
  | STATE_HEAD name attribute*                                            # StateLine
  | (ACTION_HEAD | FUNCTION_HEAD) name (OPEN_ROUND parameters? CLOSE_ROUND)?  # ActionLine
  | SUBOBJECT_HEAD name                                                   # SubobjectLine
  | INCLUDE_HEAD STRING                                                   # IncludeLine
  | NODE_HEAD nodeName IS_OF_CLASS className arguments? attribute* OPEN_BRACE?  # NodeLine
  | MAJORITY_HEAD className IN_STATE states attribute*                    # MajorityLine
  | CLOSE_BRACE                                                           # EndNodeLine
  | (WHEN condition | AFTER duration) response                            # RuleLine
  | DO name arguments? target                                             # DoLine
  | (MOVE_TO | TERMINATE_ACTION SLASH name ASSIGN) reference              # MoveLine
  | (IF | ELSE IF | ELSEIF) condition THEN                                # IfLine
  | (ELSE | ENDIF | END IF | WAIT_FOR | END_WAIT_FOR)                     # WordLine
  | WAIT OPEN_ROUND target (COMMA target)* CLOSE_ROUND                    # WaitLine
  | SLEEP (duration | reference)                                          # SleepLine
  | SET name ASSIGN operand (op=(PLUS | MINUS | STAR | SLASH | PERCENT) operand)?  # AssignLine
  | (INSERT reference IN | REMOVE reference FROM | REMOVE_ALL FROM) reference      # MemberLine
  | CREATE_OBJECT reference OF_CLASS className                            # CreateLine
  | DESTROY_OBJECT reference                                              # DestroyLine
  | CALL name arguments?                                                  # CallLine
  | REPORT OPEN_ROUND name COMMA operand (PLUS operand)* CLOSE_ROUND      # ReportLine
  ;

attribute  : SLASH name (ASSIGN amount)?;
className  : name | PLACEHOLDER+;
nodeName   : (name | RANGE | NUMBER | MINUS)+;
members    : OPEN_BRACE (path (COMMA path)* COMMA?)? CLOSE_BRACE;
parameters : parameter (COMMA parameter)*;
parameter  : TYPE? name (ASSIGN constant)?;
arguments  : OPEN_ROUND (argument (COMMA argument)*)? CLOSE_ROUND;
argument   : name ASSIGN operand;
response   : DO name | MOVE_TO reference | STAY_IN_STATE name? | CONTINUE;
duration   : NUMBER NAME?;
amount     : NUMBER PERCENT?;

// From the tightest operator to the loosest.
condition
  : OPEN_ROUND inner=condition CLOSE_ROUND                                # Group
  | target (IN_STATE | NOT_IN_STATE) states                               # StateTest
  | SHARE amount OF? collection (IN_STATE | NOT_IN_STATE) states          # ShareTest
  | collection (EMPTY | NOT_EMPTY)                                        # EmptyTest
  | operand op=(COMPARISON | LESS | GREATER) operand                      # Comparison
  | NOT inner=condition                                                   # Negation
  | left=condition op=AND right=condition                                 # Junction
  | left=condition op=OR right=condition                                  # Junction
  ;

target     : (ANY_IN | ALL_IN)? reference | (QUANTIFIER | COMPANION) PLACEHOLDER;
collection : reference | QUANTIFIER? PLACEHOLDER;
states     : name | OPEN_BRACE name (COMMA name)* COMMA? CLOSE_BRACE;
reference  : path | indirect;
indirect   : INDIRECT name CLOSE_ROUND;
path       : name (SLASH (name | NUMBER))*;

operand
  : (OPEN_ROUND cast=name CLOSE_ROUND)?
    (constant | indirect | owner=name (DOT member=name | LESS member=name GREATER)?)
  ;
constant : MINUS? NUMBER | STRING;

name
  : NAME | WHEN | AFTER | DO | MOVE_TO | TERMINATE_ACTION | IF | ELSE | ELSEIF | END | ENDIF | WAIT
  | WAIT_FOR | END_WAIT_FOR | SLEEP | SET | INSERT | REMOVE | REMOVE_ALL | CREATE_OBJECT
  | DESTROY_OBJECT | CALL | REPORT | STAY_IN_STATE | CONTINUE | THEN | IN | FROM | OF | OF_CLASS
  | UNION | EMPTY | NOT_EMPTY | SHARE | TYPE
  ;
