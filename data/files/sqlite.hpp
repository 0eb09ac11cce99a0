// As much of SQLite as the history needs. Failures throw StorageError.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

struct sqlite3;       // NOLINT(readability-identifier-naming): SQLite's own
struct sqlite3_stmt;  // NOLINT(readability-identifier-naming)

namespace tactus::data {

// SQLite has no NaN: it goes in as NULL, and NULL comes out as NaN.
using Cell = std::variant<std::int64_t, double, std::string_view>;

class Database {
 public:
  enum class Access : std::uint8_t { Read, Write };

  Database(std::string path, Access access);

  void execute(const char* sql);

 private:
  friend class Query;
  void open(const std::string& name, int flags);
  [[noreturn]] void fail() const;

  std::string path_;
  Access access_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

class Query {
 public:
  Query(Database& database, const std::string& sql, std::initializer_list<Cell> parameters = {});

  [[nodiscard]] int parameterCount() const;
  // From 1. Text must stay until the query has ended.
  void bind(int index, const Cell& cell);
  void restart(std::initializer_list<Cell> parameters = {});
  // False after the last row.
  bool next();

  // Of the current row, from 0. Text is valid until the next.
  [[nodiscard]] bool isNull(int column) const;
  [[nodiscard]] std::int64_t whole(int column) const;
  [[nodiscard]] std::string_view text(int column) const;
  [[nodiscard]] Cell cell(int column) const;

 private:
  Database& database_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
};

}  // namespace tactus::data
