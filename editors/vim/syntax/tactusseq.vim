if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "tactusseq"

syntax case ignore
syntax keyword tactusStatement assert branch break catch continue derive device do done else elseif
syntax keyword tactusStatement enddevice endfunction endif endparallel endtry every fail finally for
syntax keyword tactusStatement function goto hold if include label local on parallel param pause print
syntax keyword tactusStatement return set sleep try wait while
syntax keyword tactusOperator in stable then timeout until when and or not xor
syntax match tactusNumber /\<\d\+\(\.\d*\)\=\(e[+-]\=\d\+\)\=\w*/
syntax match tactusCall /\<\h\w*\ze(/
syntax match tactusVariable /\$\h\w*/
syntax match tactusEscape /\\./ contained
syntax match tactusComment /#.*/ contains=@Spell
syntax region tactusFill matchgroup=tactusVariable start=/\${/ end=/}/ oneline contains=TOP
syntax region tactusString start=/"/ end=/"/ oneline contains=tactusVariable,tactusFill,tactusEscape
syntax match tactusCommand /^\s*\(\w[[:alnum:]_.\/-]*\)\=:\S.*/ contains=tactusVariable,tactusFill,tactusEscape

highlight default link tactusStatement Statement
highlight default link tactusOperator Operator
highlight default link tactusNumber Number
highlight default link tactusCall Function
highlight default link tactusVariable Identifier
highlight default link tactusEscape Special
highlight default link tactusComment Comment
highlight default link tactusString String
highlight default link tactusCommand PreProc
