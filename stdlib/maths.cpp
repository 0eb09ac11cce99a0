#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "stdlib/topics.hpp"
#include "vm/bytecode/arithmetic.hpp"

namespace tactus::stdlib {
namespace {

// Adding zero turns -0 into 0, which is what a person expects of a rounded number.
double unsignedZero(double x) { return x + 0.0; }

// Rounds the decimal that the number prints as, so 2.675 gives 2.68 though its double lies below.
double roundToDigits(double x, std::int64_t digits) {
  if (!std::isfinite(x)) return x;
  const int shift = static_cast<int>(std::clamp<std::int64_t>(digits, -400, 400));
  const double scaled = parseDecimal(formatNumber(x), shift).value_or(x);
  if (std::abs(scaled) >= largestExactInteger) return x;
  return unsignedZero(parseDecimal(formatNumber(std::round(scaled)), -shift).value_or(x));
}

// NaN wins, so that a failed reading can't hide behind the good ones.
double extreme(const vm::Call& call, double (*better)(double, double)) {
  double best = 0;
  bool first = true;
  const auto consider = [&](double x) { best = std::exchange(first, false) ? x : better(best, x); };
  for (std::size_t index = 0; index < call.arguments().size(); ++index) {
    const vm::Value argument = call.arguments()[index];
    if (argument.isNumber()) {
      consider(argument.number());
    } else if (argument.isList()) {
      for (const double item : call.numbers(index)) consider(item);
    } else {
      call.refuseArgument(index, "a number or a list of numbers");
    }
  }
  if (first) call.refuseArgument(0, "at least one number");
  return best;
}

void addFunction(vm::Builtins& builtins, std::string_view signature, std::string_view help,
                 double (*function)(double), vm::Shortcut shortcut = vm::Shortcut::Function) {
  builtins.add(signature, help, [function](double x) { return function(x); })
      .is(shortcut, function);
}

void addOfTwo(vm::Builtins& builtins, std::string_view signature, std::string_view help,
              double (*function)(double, double)) {
  builtins.add(signature, help, [function](double x, double y) { return function(x, y); })
      .is(vm::Shortcut::Function, function);
}

double rounded(double x) { return unsignedZero(std::round(x)); }
double smaller(double x, double y) { return std::isnan(y) || y < x ? y : x; }
double larger(double x, double y) { return std::isnan(y) || y > x ? y : x; }
double hypotenuse(double x, double y) { return std::hypot(x, y); }

}  // namespace

void addMaths(vm::Builtins& builtins) {
  using std::numbers::pi;
  builtins.addConstant({"PI", pi, "The ratio of a circle's circumference to its diameter."});
  builtins.addConstant({"TRUE", 1, "What a comparison gives when it holds."});
  builtins.addConstant({"FALSE", 0, "What a comparison gives when it doesn't."});
  builtins.addConstant({"INF", HUGE_VAL, "Infinity."});
  builtins.addConstant({"NAN", NAN, "Not a number. Test for it with `ISNAN`."});

  builtins.beginPlainTopic("Maths");
  addFunction(builtins, "ABS(x)", "The size of x, without its sign.", std::fabs, vm::Shortcut::Abs);
  addFunction(builtins, "SIGN(x)", "-1, 0 or 1.", [](double x) {
    return x == 0 || std::isnan(x) ? unsignedZero(x) : std::copysign(1.0, x);
  });
  addFunction(
      builtins, "FLOOR(x)", "Rounds down.", [](double x) { return unsignedZero(std::floor(x)); },
      vm::Shortcut::Floor);
  addFunction(
      builtins, "CEIL(x)", "Rounds up.", [](double x) { return unsignedZero(std::ceil(x)); },
      vm::Shortcut::Ceil);
  addFunction(
      builtins, "TRUNC(x)", "Rounds towards zero.",
      [](double x) { return unsignedZero(std::trunc(x)); }, vm::Shortcut::Trunc);
  builtins
      .add("ROUND(x [, digits])",
           "Rounds to that many decimals, by default none. Halves go away from zero.",
           [](double x, std::optional<std::int64_t> digits) {
             return digits ? roundToDigits(x, *digits) : rounded(x);
           })
      .is(vm::Shortcut::Function, rounded);
  builtins
      .add("MIN(x, more...)",
           "The smallest of the numbers and lists of numbers. NaN if any is NaN.",
           [](vm::Call& call, vm::Value, vm::Rest) { return extreme(call, smaller); })
      .is(vm::Shortcut::Min, smaller);
  builtins
      .add("MAX(x, more...)", "The largest of the numbers and lists of numbers. NaN if any is NaN.",
           [](vm::Call& call, vm::Value, vm::Rest) { return extreme(call, larger); })
      .is(vm::Shortcut::Max, larger);
  builtins
      .add("CLAMP(x, low, high)", "x, kept between low and high. NaN stays NaN.",
           [](vm::Call& call, double x, double low, double high) {
             if (std::isnan(low)) call.refuseArgument(1, "a number");
             if (!(low <= high))
               call.refuseArgument(2, fmt::format("at least {}", formatNumber(low)));
             return std::clamp(x, low, high);
           })
      .is(vm::Shortcut::Clamp);
  addFunction(builtins, "SQRT(x)", "Square root.", std::sqrt, vm::Shortcut::Sqrt);
  addFunction(builtins, "CBRT(x)", "Cube root.", std::cbrt);
  addOfTwo(builtins, "POW(x, y)", "The same as `x ^ y`.", vm::raised);
  builtins
      .add("HYPOT(x, y [, z])", "The length of a vector.",
           [](double x, double y, std::optional<double> z) {
             return z ? std::hypot(std::hypot(x, y), *z) : std::hypot(x, y);
           })
      .is(vm::Shortcut::Function, hypotenuse);
  addFunction(builtins, "EXP(x)", "e to the power of x.", std::exp);
  addFunction(builtins, "LN(x)", "Natural logarithm.", std::log);
  addFunction(builtins, "LOG(x)", "Natural logarithm, as in C and Python.", std::log);
  addFunction(builtins, "LOG10(x)", "Logarithm to base 10.", std::log10);
  addFunction(builtins, "LOG2(x)", "Logarithm to base 2.", std::log2);
  addFunction(builtins, "SIN(x)", "Sine of an angle in radians.", std::sin);
  addFunction(builtins, "COS(x)", "Cosine of an angle in radians.", std::cos);
  addFunction(builtins, "TAN(x)", "Tangent of an angle in radians.", std::tan);
  addFunction(builtins, "ASIN(x)", "Inverse sine, in radians.", std::asin);
  addFunction(builtins, "ACOS(x)", "Inverse cosine, in radians.", std::acos);
  addFunction(builtins, "ATAN(x)", "Inverse tangent, in radians.", std::atan);
  addOfTwo(builtins, "ATAN2(y, x)", "The angle of the point (x, y), from -PI to PI.", std::atan2);
  addFunction(builtins, "SINH(x)", "Hyperbolic sine.", std::sinh);
  addFunction(builtins, "COSH(x)", "Hyperbolic cosine.", std::cosh);
  addFunction(builtins, "TANH(x)", "Hyperbolic tangent.", std::tanh);
  addFunction(builtins, "ERF(x)", "The error function.", std::erf);
  addFunction(builtins, "DEGREES(radians)", "The angle in degrees.",
              [](double x) { return x / pi * 180; });
  addFunction(builtins, "RADIANS(degrees)", "The angle in radians.",
              [](double x) { return x / 180 * pi; });
  addFunction(
      builtins, "ISNAN(x)", "Whether x is NaN.", [](double x) { return std::isnan(x) ? 1.0 : 0.0; },
      vm::Shortcut::IsNan);
  addFunction(builtins, "ISINF(x)", "Whether x is infinite.",
              [](double x) { return std::isinf(x) ? 1.0 : 0.0; });
  addFunction(builtins, "ISFINITE(x)", "Whether x is neither NaN nor infinite.",
              [](double x) { return std::isfinite(x) ? 1.0 : 0.0; });
}

}  // namespace tactus::stdlib
