// Lines through named pipes, whose other ends come and go.
#pragma once

#include <deque>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/io/descriptor.hpp"
#include "vm/events/timers.hpp"

namespace tactus::tools {

// Where the parts of n2EDM's bus find each other.
struct BusFolder {
  static constexpr std::string_view distributorName = "n2sim";

  [[nodiscard]] std::string input() const { return path + "/_n2sim_input"; }
  [[nodiscard]] std::string fifos() const { return path + "/fifos"; }
  [[nodiscard]] std::string upstream(const std::string& name) const {
    return fifos() + "/_" + name + "_upstream";
  }
  [[nodiscard]] std::string downstream(const std::string& name) const {
    return fifos() + "/_" + name + "_downstream";
  }

  std::string path;
};

// Makes the FIFO and its folder, unless they are there. Throws InputError.
void makeFifo(const std::string& path);

class FifoReader {
 public:
  // Throws InputError, also if another reader has it.
  FifoReader(const std::string& path, drivers::AsioReactor& reactor, Reporter& reporter,
             std::function<void(std::string_view)> onLine);

  void drain();

 private:
  void await();
  void skipLine();

  std::string path_;
  Reporter& reporter_;
  std::function<void(std::string_view)> onLine_;
  drivers::Descriptor fifo_;
  std::string partial_;
  bool skipsLine_ = false;
};

// Lines wait, in order, while nobody reads.
class FifoWriter {
 public:
  FifoWriter(std::string path, drivers::AsioReactor& reactor, vm::Timers& timers,
             Reporter& reporter)
      : path_(std::move(path)), reactor_(reactor), reporter_(reporter), retry_(timers) {
    pump();
  }

  void write(std::string_view line);
  // Writes from here on to the same or another FIFO, which may have been made anew.
  void reopen(std::string path);
  // Reports the lines that are still waiting. False if there are any.
  [[nodiscard]] bool confirmDelivery() const;

 private:
  void pump();

  std::string path_;
  drivers::AsioReactor& reactor_;
  Reporter& reporter_;
  vm::Timer retry_;
  std::unique_ptr<drivers::Descriptor> fifo_;
  std::deque<std::string> lines_;
  std::size_t bytes_ = 0;
  bool isWaiting_ = false;
};

}  // namespace tactus::tools
