#include "vm/interpreter/operations.hpp"

#include <fmt/core.h>

#include "base/text/numbers.hpp"
#include "vm/interpreter/fill.hpp"
#include "vm/interpreter/indexing.hpp"
#include "vm/values/display.hpp"
#include "vm/values/equality.hpp"

namespace tactus::vm {
namespace {

constexpr std::string_view conversionHint =
    R"(NUMBER(text) makes a number of text, and "${number}" makes text of a number)";

std::string_view symbolOf(Op op) {
  const std::string_view effect = infoOf(op).effect;  // "a = b + c", or "a = -b"
  return op == Op::Negate ? "-" : effect.substr(6, effect.size() - 8);
}

// "$a is the text "x" and $b is 5", leaving out constants, which the source line shows.
std::string explainBoth(const Site& site) {
  const Instruction& code = site.instruction();
  const bool leftNamed = !site.nameOf(code.b).empty();
  const bool rightNamed = !site.nameOf(code.c).empty();
  if (leftNamed && rightNamed) return site.explain(code.b) + " and " + site.explain(code.c);
  if (leftNamed || rightNamed) return site.explain(leftNamed ? code.b : code.c);
  return describe(site[code.b]) + " and " + describe(site[code.c]);
}

std::string_view kindOf(Value value) {
  if (value.isNumber()) return "a number";
  if (value.isText()) return "text";
  return value.isList() ? "a list" : "a map";
}

[[noreturn]] void refuseMixing(const Site& site, std::string_view verb, Value left, Value right) {
  const bool textAndNumber =
      (left.isText() && right.isNumber()) || (left.isNumber() && right.isText());
  throw ScriptError(
      fmt::format("can't {} {} and {}: {}", verb, kindOf(left), kindOf(right), explainBoth(site)),
      std::string(textAndNumber ? conversionHint : ""));
}

double numberIn(const Site& site, Slot slot) {
  if (site[slot].isNumber()) return site[slot].number();
  site.refuse(fmt::format("{} needs numbers", symbolOf(site.instruction().op)), slot,
              std::string(site[slot].isText() ? conversionHint : ""));
}

Value add(const Site& site) {
  const Value left = site.read(site.instruction().b);
  const Value right = site.read(site.instruction().c);
  if (left.isNumber() && right.isNumber()) return Value(left.number() + right.number());
  if (!left.isText() || !right.isText()) refuseMixing(site, "add", left, right);
  Heap::checkTextBytes(left.text().view().size() + right.text().view().size());
  Display joined;
  joined.append(left);
  joined.append(right);
  return site.heap().text(joined.text, joined.holdsNonFinite);
}

Value arithmetic(const Site& site) {
  const Instruction& code = site.instruction();
  const double x = numberIn(site, code.b);
  if (code.op == Op::Negate) return Value(-x);
  const double y = numberIn(site, code.c);
  switch (code.op) {
    case Op::Subtract:
      return Value(x - y);
    case Op::Multiply:
      return Value(x * y);
    case Op::Divide:
      return Value(x / y);
    case Op::Modulo:
      return Value(flooredModulo(x, y));
    default:
      return Value(raised(x, y));
  }
}

// Wide enough for signed and unsigned 64-bit words, and for either shifted by 63.
__extension__ using Bits = __int128;

Bits bitsIn(const Site& site, Slot slot) {
  const double number = numberIn(site, slot);
  if (isWhole(number) && number >= -0x1p63 && number < 0x1p64) return static_cast<Bits>(number);
  site.refuse(
      fmt::format("{} needs whole numbers of at most 64 bits", symbolOf(site.instruction().op)),
      slot);
}

Value bitwise(const Site& site) {
  const Instruction& code = site.instruction();
  const Bits x = bitsIn(site, code.b);
  const Bits y = bitsIn(site, code.c);
  Bits result = 0;
  if (code.op == Op::ShiftLeft || code.op == Op::ShiftRight) {
    if (y < 0 || y > 63) site.refuse("a shift needs a count from 0 to 63", code.c);
    result = code.op == Op::ShiftLeft ? x << y : x >> y;
  } else if (code.op == Op::BitAnd) {
    result = x & y;
  } else {
    result = code.op == Op::BitOr ? x | y : x ^ y;
  }
  const auto number = static_cast<double>(result);
  if (static_cast<Bits>(number) == result) return Value(number);
  throw ScriptError(
      fmt::format("the result of {} has more than the 53 bits that a number holds: {}",
                  symbolOf(code.op), explainBoth(site)));
}

// Behind the item that the loop had reached, at the nearest place where the new list has it.
// Otherwise after as many items as have been done.
std::size_t placeAfterEdit(const List& old, double next, const List& fresh) {
  const auto done = static_cast<std::size_t>(next);
  if (done == 0 || done > old.size()) return done;
  const auto isCurrent = [&](std::size_t count) {
    return count > 0 && count <= fresh.size() && fresh[count - 1].sameKindAs(old[done - 1]) &&
           equalValues(fresh[count - 1], old[done - 1]);
  };
  for (std::size_t distance = 0; distance < std::max(done, fresh.size()); ++distance) {
    if (isCurrent(done + distance)) return done + distance;
    if (distance < done && isCurrent(done - distance)) return done - distance;
  }
  return done;
}

void startLoop(const Site& site) {
  const Instruction& code = site.instruction();
  Value items = site[code.b];
  if (items.isMap()) {
    std::vector<Value> keys;
    items.map().forEach([&keys](Value key, Value) { keys.push_back(key); });
    items = site.heap().list(keys);
  }
  if (!items.isList()) site.refuse("FOR … IN needs a list or a map", code.b);
  Value* state = &site[code.a];
  const std::size_t next =
      code.op == Op::ForStart
          ? 0
          : placeAfterEdit(state[EachItems].list(), state[EachNext].number(), items.list());
  state[EachItems] = items;
  state[EachNext] = Value(static_cast<double>(next));
  state[EachEdited] = Value(0.0);
}

Value compute(const Site& site) {
  const Instruction& code = site.instruction();
  switch (code.op) {
    case Op::Move:
      return site.read(code.b);
    case Op::Add:
      return add(site);
    case Op::BitAnd:
    case Op::BitOr:
    case Op::BitXor:
    case Op::ShiftLeft:
    case Op::ShiftRight:
      return bitwise(site);
    case Op::NewList:
      return site.heap().listFor(code.b);
    case Op::NewMap:
      return site.heap().mapFor(code.b);
    case Op::GetItem:
      return getItem(site);
    case Op::Fill:
      return fillText(site);
    case Op::FillCommand:
      return fillCommand(site);
    case Op::NewCell:
      return site.heap().list({site[code.b]});
    case Op::GetCell:
      if (site[code.b].list()[0].isUnset()) site.refuseUnset(code.b);
      return site[code.b].list()[0];
    default:
      return arithmetic(site);
  }
}

}  // namespace

std::size_t executeOnValues(const Site& site) {
  const Instruction& code = site.instruction();
  const std::size_t spentBefore = site.heap().spent();
  switch (code.op) {
    case Op::ForStart:
    case Op::ForRenew:
      startLoop(site);
      break;
    case Op::Append:
      site.heap().append(site[code.a].list(), site.read(code.b));
      break;
    case Op::AddEntry:
      site.heap().add(site[code.a].map(), site[code.b], site.read(code.c));
      break;
    case Op::SetItem:
      setItem(site);
      break;
    case Op::SetCell:
      site[code.a].list()[0] = site.read(code.b);
      break;
    default:
      site[code.a] = compute(site);
  }
  return (site.heap().spent() - spentBefore) / 2;
}

bool evaluateTest(const Site& site, std::size_t& work) {
  const Instruction& code = site.instruction();
  const Value left = site.read(code.b);
  if (code.op == Op::JumpIf || code.op == Op::JumpUnless) {
    if (left.isNumber()) return left.number() < 0 || left.number() > 0;
    site.refuse(
        "a condition needs a number", code.b,
        left.isText() ? R"(compare it, as in $reply == "ON")" : "LEN() tells if it is empty");
  }
  const Value right = site.read(code.c);
  if (!left.sameKindAs(right)) refuseMixing(site, "compare", left, right);
  if (code.op == Op::JumpIfEqual || code.op == Op::JumpUnlessEqual) {
    return equalValues(left, right, work);
  }
  const bool strict = code.op == Op::JumpIfLess || code.op == Op::JumpUnlessLess;
  if (left.isNumber())
    return strict ? left.number() < right.number() : left.number() <= right.number();
  if (!left.isText()) site.refuse("only numbers and texts have an order", code.b);
  work += left.text().view().size() / sizeof(Value);
  const int order = left.text().view().compare(right.text().view());
  return strict ? order < 0 : order <= 0;
}

}  // namespace tactus::vm
