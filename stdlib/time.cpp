#include "base/time/dates.hpp"
#include "stdlib/topics.hpp"

namespace tactus::stdlib {
namespace {

using Pattern = std::optional<std::string_view>;

const vm::Clock& clockOf(const vm::Call& call) { return call.loop().clock(); }

std::string date(const vm::Call& call, std::optional<double> time, std::string_view pattern,
                 Zone zone) {
  constexpr double year10000 = 253402300800;
  if (time && !(std::abs(*time) < year10000)) call.refuseArgument(0, "seconds since 1970");
  return formatDate(time ? std::llround(*time * 1e6) : clockOf(call).calendarNow() / microsecond,
                    pattern, zone);
}

}  // namespace

void addTime(vm::Builtins& builtins) {
  builtins.beginPlainTopic("Time");
  builtins
      .add("ELAPSED()",
           "Seconds since the script started. Setting the computer's clock doesn't change it.",
           [](vm::Call& call) { return toSeconds(clockOf(call).now()); })
      .changing();
  builtins
      .add("NOW()", "Seconds since 1970, by the computer's clock.",
           [](vm::Call& call) { return toSeconds(clockOf(call).calendarNow()); })
      .changing();
  builtins
      .add("DATE([time [, pattern]])",
           "A time, by default now, as local date and time. The pattern is strftime's, with `%f` "
           "for microseconds.",
           [](vm::Call& call, std::optional<double> time, Pattern pattern) {
             return date(call, time, pattern.value_or("%Y-%m-%d %H:%M:%S"), Zone::Local);
           })
      .changing();
  builtins
      .add("UTC_DATE([time [, pattern]])", "The same in UTC, by default as `2030-01-31T23:59:00Z`.",
           [](vm::Call& call, std::optional<double> time, Pattern pattern) {
             return date(call, time, pattern.value_or("%Y-%m-%dT%H:%M:%SZ"), Zone::Utc);
           })
      .changing();
  builtins.add("PARSE_DATE(text)",
               "An ISO 8601 date, with or without a time, as seconds since 1970. It is local "
               "unless it names a zone, as `Z` or `+01:00` does. A local time that is repeated or "
               "skipped when the clocks change is an error.",
               [](vm::Call& call, std::string_view text) {
                 const auto time = parseDate(text);
                 if (!time) call.refuseArgument(0, "a date such as 2030-01-31 23:59:00");
                 return *time;
               });
}

}  // namespace tactus::stdlib
