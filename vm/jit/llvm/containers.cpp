// Lists, maps and cells.
#include <cstddef>

#include "vm/jit/llvm/translator.hpp"

namespace tactus::vm::jit {
namespace {

using Scalar = Ir::Scalar;

constexpr std::int64_t itemShift = 3;

}  // namespace

Ssa Translator::itemAt(Ssa list, Ssa index) {
  return ir_.apply(LLVMAdd, ir_.load(list, request_.list.array),
                   ir_.apply(LLVMShl, index, itemShift));
}

Ssa Translator::cellOf(Slot cell) {
  return ir_.load(readAs(cell, {Kind::List}).value, request_.list.array);
}

void Translator::setCell() {
  Ssa bits = bitsOf(readSet(code_.b));
  ir_.store(cellOf(code_.a), 0, bits);
}

// Gives its address. An index that is in range is known to be small from then on.
Ssa Translator::listItem(Slot list, Slot index) {
  Ssa address = readAs(list, {Kind::List}).value;
  Operand position = narrow(read(index), Type::whole(64), Reason::Assumption);
  guard(
      ir_.compare(LLVMIntULT, position.value, ir_.load(address, request_.list.used, Scalar::Count)),
      Reason::Handover);
  position.type.width = std::min(position.type.width, Type::narrow);
  if (Operand* variable = variableIn(index)) *variable = position;
  return itemAt(address, position.value);
}

// Gives its address, or 0. A constant key is first looked for where it was last found.
Ssa Translator::findEntry(Ssa map, Slot key, bool mustBeThere) {
  Ssa bits = bitsOf(read(key));
  const bool isName = request_.constants.contains(key) && read(key).is(Kind::Text);
  Ssa hint = isName ? ir_.address(&job_.unit.hints.emplace_back(0)) : nullptr;
  const auto search = [&] {
    Ssa entry = isName
                    ? ir_.callHelper(ir_.address(request_.helpers.findAndRemember), Scalar::Word,
                                     {map, bits, hint})
                    : ir_.callHelper(ir_.address(request_.helpers.find), Scalar::Word, {map, bits});
    if (mustBeThere || !isName)
      guard(ir_.compare(mustBeThere ? LLVMIntUGT : LLVMIntNE, entry, 1), Reason::Handover);
    return entry;
  };
  if (!isName) return search();
  Label found = ir_.label();
  Label elsewhere = ir_.label();
  Label start = ir_.current();
  ir_.place(found);
  Ssa entry = ir_.phi(Scalar::Word);
  ir_.place(elsewhere);
  ir_.addIncoming(entry, search());
  ir_.jump(found);
  ir_.place(start);
  Ssa index = ir_.load(hint, 0, Scalar::Count);
  ir_.leaveUnless(ir_.compare(LLVMIntUGT, ir_.load(map, request_.map.used, Scalar::Count), index),
                  elsewhere);
  Ssa likely = ir_.apply(LLVMAdd, ir_.load(map, request_.map.array),
                         ir_.apply(LLVMMul, index, sizeof(Map::Entry)));
  ir_.leaveUnless(ir_.compare(LLVMIntEQ, ir_.load(likely, offsetof(Map::Entry, key)), bits),
                  elsewhere);
  ir_.addIncoming(entry, likely);
  ir_.jump(found);
  ir_.place(found);
  return entry;
}

void Translator::getItem() {
  if (expects(code_.b, 1, Lists) && expects(code_.c, 2, Wholes))
    return write(code_.a, {{Kind::Set}, ir_.load(listItem(code_.b, code_.c), 0)});
  if (!expects(code_.b, 1, Maps)) return step(Kind::Set);
  const std::pair place(readAs(code_.b, {Kind::Map}).value, code_.c);
  const auto known = state_.entries.find(place);
  Ssa entry = known != state_.entries.end() ? known->second : findEntry(place.first, code_.c, true);
  if (request_.constants.contains(code_.c)) state_.entries[place] = entry;
  write(code_.a, {{Kind::Set}, ir_.load(entry, offsetof(Map::Entry, value))});
}

void Translator::setItem() {
  Ssa bits = bitsOf(readSet(code_.c));
  if (expects(code_.a, 0, Lists) && expects(code_.b, 1, Wholes))
    return ir_.store(listItem(code_.a, code_.b), 0, bits);
  if (!expects(code_.a, 0, Maps)) return step(Kind::Unset);
  Ssa map = readAs(code_.a, {Kind::Map}).value;
  if (const auto known = state_.entries.find({map, code_.b}); known != state_.entries.end())
    return ir_.store(known->second, offsetof(Map::Entry, value), bits);
  Ssa entry = findEntry(map, code_.b);
  state_.entries.clear();
  stepUnless(
      ir_.compare(LLVMIntNE, entry, zero),
      [&] { ir_.store(entry, offsetof(Map::Entry, value), bits); }, Kind::Unset);
}

void Translator::append(Slot list, Slot item) {
  const Operand target = readAs(list, {Kind::List});
  Ssa bits = bitsOf(readSet(item));
  Ssa size = ir_.load(target.value, request_.list.used, Scalar::Count);
  const bool isCall = code_.op == Op::CallBuiltin;
  stepUnless(
      ir_.compare(LLVMIntULT, size, ir_.load(target.value, request_.list.capacity, Scalar::Count)),
      [&] {
        ir_.store(itemAt(target.value, size), 0, bits);
        ir_.store(target.value, request_.list.used,
                  ir_.convert(LLVMTrunc, ir_.apply(LLVMAdd, size, 1), Scalar::Count));
      },
      isCall ? Kind::List : Kind::Unset);
  if (isCall) write(code_.a, target);
}

void Translator::startLoop() {
  const bool isList = expects(code_.b, 1, Lists);
  Ssa mustLeave = isList ? nullptr : callStep(request_.helpers.execute);
  write(code_.a, isList ? readAs(code_.b, {Kind::List}) : loadResult(Kind::List));
  write(registerAfter(code_.a, EachNext), constantOf(Value(0.0)));
  write(registerAfter(code_.a, EachEdited), constantOf(Value(0.0)));
  if (!isList)
    leaveUnless(ir_.invert(mustLeave), Reason::AfterStep, node_.scope, node_.position + 1);
}

void Translator::nextItem() {
  Ssa list = readAs(code_.b, {Kind::List}).value;
  Ssa next = readAs(registerAfter(code_.b, EachNext), Type::whole(Type::narrow)).value;
  jumpIf(ir_.compare(LLVMIntULT, next, ir_.load(list, request_.list.used, Scalar::Count)), true,
         [&] {
           write(code_.c, {{Kind::Set}, ir_.load(itemAt(list, next), 0)});
           write(registerAfter(code_.b, EachNext),
                 {Type::whole(Type::narrow), ir_.apply(LLVMAdd, next, 1)});
         });
}

bool Translator::containerShortcut(Shortcut shortcut) {
  const bool wantsList = shortcut == Shortcut::Length || shortcut == Shortcut::Append;
  if ((!wantsList && shortcut != Shortcut::Has && shortcut != Shortcut::Lookup) ||
      !expects(code_.b, 0, wantsList ? Lists : Maps))
    return false;
  if (shortcut == Shortcut::Append) {
    append(code_.b, registerAfter(code_.b, 1));
    return true;
  }
  Ssa container = readAs(code_.b, {wantsList ? Kind::List : Kind::Map}).value;
  if (shortcut == Shortcut::Length) {
    write(code_.a,
          {Type::whole(Type::narrow), ir_.load(container, request_.list.used, Scalar::Count)});
    return true;
  }
  Ssa entry = findEntry(container, registerAfter(code_.b, 1));
  Ssa isThere = ir_.compare(LLVMIntNE, entry, zero);
  if (shortcut == Shortcut::Has) {
    write(code_.a, {Type::whole(1), ir_.convert(LLVMZExt, isThere, Scalar::Word)});
    return true;
  }
  // The default is put in memory too, so that one load serves both.
  const Slot fallback = registerAfter(code_.b, 2);
  Ssa place = placeOf(fallback);
  ir_.store(place, 0, bitsOf(read(fallback)));
  job_.unit.steps.push_back({body_.routineOf(node_).function, node_.position});
  write(
      code_.a,
      {{Kind::Set},
       ir_.load(ir_.select(isThere, ir_.apply(LLVMAdd, entry, offsetof(Map::Entry, value)), place),
                0)});
  return true;
}

}  // namespace tactus::vm::jit
