if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "tactussml"

syntax case ignore
syntax match tactusHead /\<\(class\|object\|objectset\|parameters\|state\|action\|function\)\s*::\@!/
syntax match tactusHead /\<\(subobject\|include\|node\|majority\)\s*::\@!/
syntax keyword tactusStatement when after do move_to endinstate terminate_action if else elseif end endif
syntax keyword tactusStatement wait wait_for end_wait_for sleep set insert remove remove_all removeall
syntax keyword tactusStatement create_object destroy_object call report stay_in_state continue then
syntax keyword tactusOperator in from of of_class union empty is_empty not_empty more_than at_least less_than
syntax keyword tactusOperator at_most and or not any_in all_in in_state not_in_state is_of_class
syntax keyword tactusType int float string
syntax match tactusNumber /\<\d\+\(\.\d*\)\=\w*/
syntax match tactusVariable /\$\w\+\|\$(\w\+)/
syntax match tactusComment /[!#].*/ contains=@Spell
syntax region tactusString start=/"/ skip=/\\./ end=/"/ oneline

highlight default link tactusHead Structure
highlight default link tactusStatement Statement
highlight default link tactusOperator Operator
highlight default link tactusType Type
highlight default link tactusNumber Number
highlight default link tactusVariable Identifier
highlight default link tactusComment Comment
highlight default link tactusString String
