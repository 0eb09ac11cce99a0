#include "compiler/seq/syntax/keywords.hpp"

#include <array>

#include "base/text/strings.hpp"

namespace tactus::compiler::seq {
namespace {

using Kind = Statement::Kind;

constexpr auto table = std::to_array<Keyword>({
    {"SET", Kind::Set, "SET name = value"},
    {"LOCAL", Kind::Local, "LOCAL name = value"},
    {"PARAM", Kind::Param, "PARAM name = default"},
    {"PRINT", Kind::Print, "PRINT value, value"},
    {"SLEEP", Kind::Sleep, "SLEEP 2s"},
    {"WAIT", Kind::Wait, "WAIT UNTIL condition STABLE 2s TIMEOUT 1min; both limits are optional"},
    {"HOLD", Kind::Hold, "HOLD WHEN condition UNTIL condition; UNTIL is optional"},
    {"DERIVE", Kind::Derive, R"(DERIVE "point" = GET("a") - GET("b"))"},
    {"PAUSE", Kind::Pause, "PAUSE"},
    {"FAIL", Kind::Fail, "FAIL \"why\""},
    {"ASSERT", Kind::Assert, "ASSERT condition, \"why\""},
    {"RETURN", Kind::Return, "RETURN value"},
    {"BREAK", Kind::Break, "BREAK"},
    {"CONTINUE", Kind::Continue, "CONTINUE"},
    {"LABEL", Kind::Label, "LABEL \"name\""},
    {"GOTO", Kind::Goto, "GOTO \"name\""},
    {"INCLUDE", Kind::Include, "INCLUDE \"file.seq\""},
    {"IF", Kind::If, "IF condition THEN"},
    {"FOR", Kind::For, "FOR (i = 0; $i < 5; i = $i + 1), or FOR [LOCAL] item IN list"},
    {"WHILE", Kind::While, "WHILE condition"},
    {"EVERY", Kind::Every, "EVERY 100ms"},
    {"ON", Kind::On,
     R"(ON CHANGE "points", ON STATE "objects", ON DATA "streams", ON RUN BEGIN or ON RUN END)"},
    {"DEVICE", Kind::Device, "DEVICE \"Class\""},
    {"FUNCTION", Kind::Function, "FUNCTION name(a, b)"},
    {"TRY", Kind::Try, "TRY"},
    {"PARALLEL", Kind::Parallel, "PARALLEL"},
    {"ELSEIF", Kind::ElseIf, "ELSEIF condition THEN"},
    {"ELSE", Kind::Else, "ELSE"},
    {"CATCH", Kind::Catch, "CATCH err"},
    {"FINALLY", Kind::Finally, "FINALLY"},
    {"BRANCH", Kind::Branch, "BRANCH"},
    {"DO", Kind::Do, "DO"},
    {"DONE", Kind::Done, "DONE"},
    {"ENDIF", Kind::EndIf, "ENDIF"},
    {"ENDDEVICE", Kind::EndDevice, "ENDDEVICE"},
    {"ENDFUNCTION", Kind::EndFunction, "ENDFUNCTION"},
    {"ENDTRY", Kind::EndTry, "ENDTRY"},
    {"ENDPARALLEL", Kind::EndParallel, "ENDPARALLEL"},
});

}  // namespace

std::span<const Keyword> keywords() { return table; }

const Keyword* findKeyword(std::string_view word) {
  for (const Keyword& keyword : table) {
    if (equalIgnoringCase(keyword.word, word)) return &keyword;
  }
  return nullptr;
}

std::string_view keywordOf(Kind kind) {
  for (const Keyword& keyword : table) {
    if (keyword.kind == (kind == Kind::ForEach ? Kind::For : kind)) return keyword.word;
  }
  return "statement";
}

}  // namespace tactus::compiler::seq
