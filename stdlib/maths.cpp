#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "stdlib/topics.hpp"

namespace tactus {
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
template <typename Better>
double extreme(const Call& call, Better better) {
  double best = 0;
  bool first = true;
  const auto consider = [&](double x) {
    if (std::exchange(first, false) || std::isnan(x) || better(x, best)) best = x;
  };
  for (std::size_t index = 0; index < call.arguments().size(); ++index) {
    const Value argument = call.arguments()[index];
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

void addFunction(Builtins& builtins, std::string_view signature, std::string_view help,
                 double (*function)(double)) {
  builtins.add(signature, help, [function](double x) { return function(x); }).quick();
}

}  // namespace

void addMaths(Builtins& builtins) {
  using std::numbers::pi;
  builtins.addConstant({"PI", pi, "The ratio of a circle's circumference to its diameter."});
  builtins.addConstant({"TRUE", 1, "What a comparison gives when it holds."});
  builtins.addConstant({"FALSE", 0, "What a comparison gives when it doesn't."});
  builtins.addConstant({"INF", HUGE_VAL, "Infinity."});
  builtins.addConstant({"NAN", NAN, "Not a number. Test for it with `ISNAN`."});

  builtins.beginTopic("Maths");
  addFunction(builtins, "ABS(x)", "The size of x, without its sign.", std::fabs);
  addFunction(builtins, "SIGN(x)", "-1, 0 or 1.", [](double x) {
    return x == 0 || std::isnan(x) ? unsignedZero(x) : std::copysign(1.0, x);
  });
  addFunction(builtins, "FLOOR(x)", "Rounds down.",
              [](double x) { return unsignedZero(std::floor(x)); });
  addFunction(builtins, "CEIL(x)", "Rounds up.",
              [](double x) { return unsignedZero(std::ceil(x)); });
  addFunction(builtins, "TRUNC(x)", "Rounds towards zero.",
              [](double x) { return unsignedZero(std::trunc(x)); });
  builtins.add("ROUND(x [, digits])",
               "Rounds to that many decimals, by default none. Halves go away from zero.",
               [](double x, std::optional<std::int64_t> digits) {
                 return digits ? roundToDigits(x, *digits) : unsignedZero(std::round(x));
               });
  builtins.add("MIN(x, more...)",
               "The smallest of the numbers and lists of numbers. NaN if any is NaN.",
               [](Call& call, Value, Rest) { return extreme(call, std::less()); });
  builtins.add("MAX(x, more...)",
               "The largest of the numbers and lists of numbers. NaN if any is NaN.",
               [](Call& call, Value, Rest) { return extreme(call, std::greater()); });
  builtins.add("CLAMP(x, low, high)", "x, kept between low and high. NaN stays NaN.",
               [](Call& call, double x, double low, double high) {
                 if (std::isnan(low)) call.refuseArgument(1, "a number");
                 if (!(low <= high))
                   call.refuseArgument(2, fmt::format("at least {}", formatNumber(low)));
                 return std::clamp(x, low, high);
               });
  addFunction(builtins, "SQRT(x)", "Square root.", std::sqrt);
  addFunction(builtins, "CBRT(x)", "Cube root.", std::cbrt);
  builtins.add("POW(x, y)", "The same as `x ^ y`.",
               [](double x, double y) { return std::pow(x, y); });
  builtins.add("HYPOT(x, y [, z])", "The length of a vector.",
               [](double x, double y, std::optional<double> z) {
                 return z ? std::hypot(std::hypot(x, y), *z) : std::hypot(x, y);
               });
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
  builtins.add("ATAN2(y, x)", "The angle of the point (x, y), from -PI to PI.",
               [](double y, double x) { return std::atan2(y, x); });
  addFunction(builtins, "SINH(x)", "Hyperbolic sine.", std::sinh);
  addFunction(builtins, "COSH(x)", "Hyperbolic cosine.", std::cosh);
  addFunction(builtins, "TANH(x)", "Hyperbolic tangent.", std::tanh);
  addFunction(builtins, "ERF(x)", "The error function.", std::erf);
  addFunction(builtins, "DEGREES(radians)", "The angle in degrees.",
              [](double x) { return x / pi * 180; });
  addFunction(builtins, "RADIANS(degrees)", "The angle in radians.",
              [](double x) { return x / 180 * pi; });
  builtins.add("ISNAN(x)", "Whether x is NaN.", [](double x) { return std::isnan(x); });
  builtins.add("ISINF(x)", "Whether x is infinite.", [](double x) { return std::isinf(x); });
  builtins.add("ISFINITE(x)", "Whether x is neither NaN nor infinite.",
               [](double x) { return std::isfinite(x); });
}

}  // namespace tactus
