// The few numbers of a journal that change too often for records. They are a file that is mapped
// into memory, so that each change is safe from SIGKILL as soon as it is made.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "drivers/channel/gate.hpp"

namespace tactus::host {

class Ledger {
 public:
  enum class End : std::uint8_t { None, Completed, Stopped };

  struct Page {
    std::array<char, 24> format;
    std::array<char, 40> boot;  // the kernel's id, at the last start of the process
    std::uint64_t run;          // also in the records, so that files of two runs can't be mixed
    std::uint64_t records;      // states that have been written
    Nanoseconds elapsed;
    End end;
    // These two mean nothing beside records of format 1.
    bool readingsWait;          // in memory, for a data disk that takes none
    std::uint32_t textChanges;  // WRITE_TEXTs and APPEND_TEXTs that have been begun
    std::array<drivers::DeliveryCount, 1018> counts;
  };

  // Makes the file if need be, and locks it. Throws InputError.
  explicit Ledger(const std::string& path);
  ~Ledger();
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;

  Page& page() { return *page_; }
  // It was there, with the size and the format that this release writes.
  [[nodiscard]] bool wasSound() const { return wasSound_; }
  // After a restart of the computer, the last changes may never have reached the disk.
  [[nodiscard]] bool isFromThisBoot() const;
  void noteBoot();
  void beginRun();

 private:
  int descriptor_;
  Page* page_ = nullptr;
  bool wasSound_ = false;
};

}  // namespace tactus::host
