#include "data/files/sqlite.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include <cmath>
#include <filesystem>

#include "base/system/file.hpp"
#include "base/text/strings.hpp"

namespace tactus::data {

Database::Database(std::string path, Access access)
    : path_(std::filesystem::absolute(std::move(path))),
      access_(access),
      connection_(nullptr, sqlite3_close_v2) {
  if (access == Access::Write) {
    open(path_, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
    return;
  }
  open(path_, SQLITE_OPEN_READONLY);
  const int result =
      sqlite3_exec(connection_.get(), "PRAGMA schema_version", nullptr, nullptr, nullptr);
  if (result == SQLITE_OK || std::filesystem::exists(path_ + "-wal")) return;
  // A reader shares an index with writers, in a file that it can't make in a read-only archive.
  const std::string escaped =
      replaceAll(replaceAll(replaceAll(path_, "%", "%25"), "?", "%3F"), "#", "%23");
  open("file:" + escaped + "?immutable=1", SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
}

void Database::open(const std::string& name, int flags) {
  sqlite3* opened = nullptr;
  const int result = sqlite3_open_v2(name.c_str(), &opened, flags | SQLITE_OPEN_NOMUTEX, nullptr);
  connection_.reset(opened);
  if (result != SQLITE_OK) fail();
  sqlite3_busy_timeout(opened, 2000);
}

void Database::fail() const {
  const int cause = sqlite3_system_errno(connection_.get());
  const bool isSystem = cause != 0 && sqlite3_errcode(connection_.get()) == SQLITE_IOERR;
  throw StorageError(fmt::format(
      "can't {} {}: {}", access_ == Access::Read ? "read" : "write", path_,
      isSystem ? std::generic_category().message(cause) : sqlite3_errmsg(connection_.get())));
}

void Database::execute(const char* sql) {
  if (sqlite3_exec(connection_.get(), sql, nullptr, nullptr, nullptr) != SQLITE_OK) fail();
}

Query::Query(Database& database, const std::string& sql, std::initializer_list<Cell> parameters)
    : database_(database), statement_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  if (sqlite3_prepare_v2(database.connection_.get(), sql.c_str(), -1, &prepared, nullptr) !=
      SQLITE_OK)
    database.fail();
  statement_.reset(prepared);
  restart(parameters);
}

int Query::parameterCount() const { return sqlite3_bind_parameter_count(statement_.get()); }

void Query::bind(int index, const Cell& cell) {
  int result = SQLITE_OK;
  if (const auto* text = std::get_if<std::string_view>(&cell)) {
    result = sqlite3_bind_text64(statement_.get(), index, text->empty() ? "" : text->data(),
                                 text->size(), SQLITE_STATIC, SQLITE_UTF8);
  } else if (const auto* number = std::get_if<double>(&cell)) {
    result = sqlite3_bind_double(statement_.get(), index, *number);
  } else {
    result = sqlite3_bind_int64(statement_.get(), index, std::get<std::int64_t>(cell));
  }
  if (result != SQLITE_OK) database_.fail();
}

void Query::restart(std::initializer_list<Cell> parameters) {
  sqlite3_reset(statement_.get());
  int index = 0;
  for (const Cell& parameter : parameters) bind(++index, parameter);
}

bool Query::next() {
  const int result = sqlite3_step(statement_.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) database_.fail();
  return result == SQLITE_ROW;
}

bool Query::isNull(int column) const {
  return sqlite3_column_type(statement_.get(), column) == SQLITE_NULL;
}

std::int64_t Query::whole(int column) const {
  return sqlite3_column_int64(statement_.get(), column);
}

std::string_view Query::text(int column) const {
  const auto* text = reinterpret_cast<const char*>(sqlite3_column_text(statement_.get(), column));
  return {text == nullptr ? "" : text,
          static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

Cell Query::cell(int column) const {
  switch (sqlite3_column_type(statement_.get(), column)) {
    case SQLITE_INTEGER:
      return whole(column);
    case SQLITE_FLOAT:
      return sqlite3_column_double(statement_.get(), column);
    case SQLITE_NULL:
      return double{NAN};
    default:
      return text(column);
  }
}

}  // namespace tactus::data
