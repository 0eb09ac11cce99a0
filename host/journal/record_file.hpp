// A journal's records: programs and states, appended to one file that is begun anew when it has
// grown. The last state that is whole counts, with the last program before it.
#pragma once

#include <string>

namespace tactus::host {

struct Records {
  std::string program;
  std::string state;
  std::size_t damagedBytes = 0;  // that follow the last whole record
  unsigned format = 0;
};

// Empty if there is no such file. Throws InputError if it is something else.
Records readRecords(const std::string& path);

// For one thread at a time.
class RecordWriter {
 public:
  explicit RecordWriter(std::string path) : path_(std::move(path)) {}
  ~RecordWriter();
  RecordWriter(const RecordWriter&) = delete;
  RecordWriter& operator=(const RecordWriter&) = delete;

  // `program` is empty if it hasn't changed. Gives what went wrong, or nothing.
  std::string write(std::string program, const std::string& state);
  // A descriptor of its own, or -1, for whoever has the time to sync it.
  [[nodiscard]] int duplicate() const;

 private:
  bool rewrite(const std::string& state);
  void forgetFile();

  std::string path_;
  std::string program_;
  int descriptor_ = -1;
  std::size_t size_ = 0;
};

}  // namespace tactus::host
