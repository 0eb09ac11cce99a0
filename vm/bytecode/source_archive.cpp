#include "vm/bytecode/source_archive.hpp"

namespace tactus::vm {

void archiveNextOffset(Archive& archive, Sources& sources) {
  sources.skipTo(archive.pass(sources.nextOffset()));
}

void archiveSources(Archive& archive, Sources& sources) {
  archiveNextOffset(archive, sources);
  const std::size_t count = archive.count(sources.count());
  if (!archive.isReading()) {
    sources.forEach([&archive](const SourceFile& file) {
      archive.pass(file.start());
      archive.name(file.path());
      archive.pass(std::string(file.text()));
    });
    return;
  }
  sources.clear();
  for (std::size_t index = 0; index < count; ++index) {
    const auto start = archive.pass(std::uint32_t{0});
    const std::string& path = archive.name({});
    sources.restore(path, archive.pass(std::string()), start);
  }
}

}  // namespace tactus::vm
