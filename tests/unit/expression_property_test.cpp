// Random expressions, written with as few brackets as the precedence table allows, against an
// evaluator that shares no code with the compiler or the VM.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <functional>
#include <random>

#include "base/text/numbers.hpp"
#include "tests/unit/script_run.hpp"

namespace tactus {
namespace {

enum Level : std::uint8_t {
  Or,
  And,
  Not,
  Compare,
  BitOr,
  Xor,
  BitAnd,
  Shift,
  Sum,
  Product,
  Minus,
  Power,
  Atom
};

struct Sample {
  std::string text;
  double value;
  int level;
};

bool truth(double x) { return x != 0 && !std::isnan(x); }
std::int64_t whole(double x) { return static_cast<std::int64_t>(x); }
bool isSmallWhole(double x) { return std::abs(x) < 1e6 && x == std::floor(x); }

double modulo(double x, double y) {
  const double remainder = std::fmod(x, y);
  if (remainder == 0) return 0;
  return std::signbit(remainder) == std::signbit(y) ? remainder : remainder + y;
}

struct Operator {
  const char* symbol;
  Level level;
  std::function<double(double, double)> apply;
};

const std::vector<Operator>& operators() {
  static const std::vector<Operator> all = {
      {"OR", Or, [](double x, double y) { return truth(x) || truth(y); }},
      {"||", Or, [](double x, double y) { return truth(x) || truth(y); }},
      {"and", And, [](double x, double y) { return truth(x) && truth(y); }},
      {"==", Compare, std::equal_to()},
      {"!=", Compare, std::not_equal_to()},
      {"<", Compare, std::less()},
      {"<=", Compare, std::less_equal()},
      {">", Compare, std::greater()},
      {">=", Compare, std::greater_equal()},
      {"|", BitOr, [](double x, double y) { return whole(x) | whole(y); }},
      {"XOR", Xor, [](double x, double y) { return whole(x) ^ whole(y); }},
      {"&", BitAnd, [](double x, double y) { return whole(x) & whole(y); }},
      {"<<", Shift, [](double x, double y) { return whole(x) << whole(y); }},
      {">>", Shift, [](double x, double y) { return whole(x) >> whole(y); }},
      {"+", Sum, std::plus()},
      {"-", Sum, std::minus()},
      {"*", Product, std::multiplies()},
      {"/", Product, std::divides()},
      {"%", Product, modulo},
      {"^", Power, [](double x, double y) { return std::pow(x, y); }}};
  return all;
}

class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed) {}

  Sample expression(int depth) {
    if (depth == 0 || pick(8) == 0) return atom();
    const Sample left = expression(depth - 1);
    switch (pick(12)) {
      case 0:
        return {"-" + atLevel(left, Minus), -left.value, Minus};
      case 1:
        return {"NOT " + atLevel(left, Not), truth(left.value) ? 0.0 : 1.0, Not};
      case 2:
        return {"same(" + left.text + ")", left.value, Atom};
      case 3:
        return {"[0, " + left.text + "][1]", left.value, Atom};
      default:
        return binary(left, expression(depth - 1));
    }
  }

 private:
  std::size_t pick(std::size_t count) { return random_() % count; }
  static std::string atLevel(const Sample& sample, int level) {
    return sample.level < level ? "(" + sample.text + ")" : sample.text;
  }

  Sample atom() {
    static const std::array<Sample, 12> atoms = {{{"0", 0, Atom},
                                                  {"1", 1, Atom},
                                                  {"2", 2, Atom},
                                                  {"7", 7, Atom},
                                                  {"0x1F", 31, Atom},
                                                  {".5", 0.5, Atom},
                                                  {"250ms", 0.25, Atom},
                                                  {"1e308", 1e308, Atom},
                                                  {"$global", -3, Atom},
                                                  {"own", 5, Atom},
                                                  {"$shared", 0.1, Atom},
                                                  {"NAN", NAN, Atom}}};
    return atoms[pick(atoms.size())];
  }

  Sample binary(const Sample& left, const Sample& right) {
    const Operator& op = operators()[pick(operators().size())];
    const bool onBits = op.level >= BitOr && op.level <= Shift;
    if (onBits && !(isSmallWhole(left.value) && isSmallWhole(right.value))) return left;
    if (op.level == Shift && (right.value < 0 || right.value > 20)) return right;
    const bool fromRight = op.level == Power;
    return {fmt::format("{} {} {}", atLevel(left, op.level + (fromRight ? 1 : 0)), op.symbol,
                        atLevel(right, op.level + (fromRight ? 0 : 1))),
            op.apply(left.value, right.value), op.level};
  }

  std::mt19937 random_;
};

// Each is tried as a value and as a condition, with a global, a local and a local in a cell.
TEST(Expressions, AgreeWithAPlainEvaluator) {
  for (unsigned seed = 0; seed < 1500; ++seed) {
    const Sample sample = Generator(seed).expression(5);
    const ScriptRun run = runScript(fmt::format(R"(
FUNCTION same(x)
  RETURN $x
ENDFUNCTION
FUNCTION main(own, shared)
  PRINT {0}
  PARALLEL
  BRANCH
    SET shared = $shared
  ENDPARALLEL
  IF {0} THEN
    PRINT "yes"
  ELSE
    PRINT "no"
  ENDIF
  SET global = {0}
  PRINT $global
ENDFUNCTION
SET global = -3
main(5, 0.1))",
                                                sample.text));
    const std::string expected = fmt::format("{0}\n{1}\n{0}\n", formatNumber(sample.value),
                                             truth(sample.value) ? "yes" : "no");
    ASSERT_EQ(run.output, expected) << "seed " << seed << ": " << sample.text;
  }
}

}  // namespace
}  // namespace tactus
