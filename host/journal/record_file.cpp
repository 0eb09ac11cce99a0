#include "host/journal/record_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <bit>
#include <cstring>
#include <fstream>
#include <sstream>

#include "base/diagnostics/diagnostic.hpp"
#include "base/system/file.hpp"

namespace tactus::host {
namespace {

constexpr std::string_view formatName = "tactus journal ";
constexpr std::string_view heading = "tactus journal 2\n";
// Its records are framed alike, and hold no sections.
constexpr std::string_view firstHeading = "tactus journal 1\n";
constexpr std::size_t slack = std::size_t{256} << 10;

enum Kind : std::uint8_t { ProgramRecord = 'P', StateRecord = 'S' };

static_assert(std::endian::native == std::endian::little, "the format is little-endian");
struct Header {
  std::uint32_t kind;
  std::uint32_t checksum;
  std::uint64_t size;
};

std::uint32_t checksumOf(std::uint32_t kind, std::string_view bytes) {
  return static_cast<std::uint32_t>(
      crc32_z(kind, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string record(Kind kind, const std::string& content) {
  const Header header{kind, checksumOf(kind, content), content.size()};
  return std::string(reinterpret_cast<const char*>(&header), sizeof header) + content;
}

}  // namespace

Records readRecords(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  std::string_view rest = content.view();
  const unsigned format = rest.starts_with(firstHeading) ? 1 : 2;
  if (format != 1 && !rest.starts_with(heading)) {
    if (heading.starts_with(rest) || firstHeading.starts_with(rest))
      return {.damagedBytes = rest.size()};
    throw InputError({}, rest.starts_with(formatName) ? path + " was written by a later release"
                                                      : path + " is damaged, or is no journal");
  }
  rest.remove_prefix(heading.size());
  std::string_view latestProgram;
  std::string_view program;
  std::string_view state;
  for (Header header{}; rest.size() >= sizeof header;
       rest.remove_prefix(sizeof header + header.size)) {
    std::memcpy(&header, rest.data(), sizeof header);
    const std::string_view body = rest.substr(sizeof header, header.size);
    if (body.size() != header.size || checksumOf(header.kind, body) != header.checksum) break;
    (header.kind == ProgramRecord ? latestProgram : state) = body;
    if (header.kind == StateRecord) program = latestProgram;
  }
  return {std::string(program), std::string(state), rest.size(), format};
}

RecordWriter::~RecordWriter() { forgetFile(); }

void RecordWriter::forgetFile() {
  if (descriptor_ >= 0) close(descriptor_);
  descriptor_ = -1;
}

int RecordWriter::duplicate() const {
  return descriptor_ < 0 ? -1 : fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
}

std::string RecordWriter::write(std::string program, const std::string& state) {
  const std::string added =
      (program.empty() ? "" : record(ProgramRecord, program)) + record(StateRecord, state);
  if (!program.empty()) program_ = std::move(program);
  size_ += added.size();
  const bool appends = descriptor_ >= 0 && size_ <= slack + (4 * (program_.size() + state.size()));
  if (appends ? writeAll(descriptor_, added) == 0 : rewrite(state)) return {};
  std::string problem = fmt::format("can't write {}: {}", path_, std::strerror(errno));
  // Nothing can follow half a record.
  forgetFile();
  return problem;
}

bool RecordWriter::rewrite(const std::string& state) {
  forgetFile();
  const std::string whole =
      std::string(heading) + record(ProgramRecord, program_) + record(StateRecord, state);
  const std::string draft = path_ + ".new";
  size_ = whole.size();
  descriptor_ = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  return descriptor_ >= 0 && writeAll(descriptor_, whole) == 0 && fdatasync(descriptor_) == 0 &&
         rename(draft.c_str(), path_.c_str()) == 0;
}

}  // namespace tactus::host
