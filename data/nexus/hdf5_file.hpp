// What a NeXus file needs of HDF5. The library is slow to load, so it is in a module of its own.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace tactus::data {

// Paths start at the root. Failures throw std::runtime_error. For one thread at a time.
class Hdf5File {
 public:
  // What is written for each: a double, 64 bits, 64 bits, a C string, a Ragged.
  enum class Type : std::uint8_t { Float, Signed, Unsigned, Text, Ragged };
  struct Ragged {
    std::size_t count;
    const void* doubles;
  };

  virtual ~Hdf5File() = default;

  virtual void group(const std::string& path) = 0;
  virtual void attribute(const std::string& path, const char* name, const std::string& text) = 0;
  virtual void listAttribute(const std::string& path, const char* name,
                             const std::vector<std::string>& texts) = 0;
  virtual void wholeAttribute(const std::string& path, const char* name, std::int64_t number) = 0;
  virtual void scalar(const std::string& path, Type type, const void* value) = 0;
  // With a `width` above 0, each row has that many values.
  virtual void array(const std::string& path, Type type, std::size_t rows, std::size_t width) = 0;
  virtual void write(const std::string& path, std::size_t firstRow, std::size_t rows,
                     const void* values) = 0;
  virtual void close() = 0;
};

// The module's one function. The caller owns the result.
extern "C" [[gnu::visibility("default")]] Hdf5File* tactusCreateHdf5File(const char* path);

}  // namespace tactus::data
