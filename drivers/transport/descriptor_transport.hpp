// The reading and writing of a transport that is a file descriptor.
#pragma once

#include "drivers/io/descriptor.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus::drivers {

class DescriptorTransport : public Transport {
 public:
  std::size_t write(std::string_view bytes) override;
  void drain() override;

 protected:
  // Tells the listener that it is open.
  void attach(std::unique_ptr<Descriptor> descriptor, Listener& listener);
  // Is called when reading has met the end of the input, or the errno `error`. The descriptor is
  // gone.
  virtual void onEnd(int error) = 0;

  [[nodiscard]] Descriptor* descriptor() const { return descriptor_.get(); }
  void detach() { descriptor_.reset(); }

 private:
  void awaitBytes();

  std::shared_ptr<Descriptor> descriptor_;
  Listener* listener_ = nullptr;
};

}  // namespace tactus::drivers
