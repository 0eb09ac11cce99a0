#include "drivers/transport/descriptor_transport.hpp"

namespace tactus::drivers {

void DescriptorTransport::attach(std::unique_ptr<Descriptor> descriptor, Listener& listener) {
  descriptor_ = std::move(descriptor);
  listener_ = &listener;
  awaitBytes();
  listener.opened();
}

void DescriptorTransport::awaitBytes() {
  descriptor_->whenReadable([this, current = std::weak_ptr(descriptor_)] {
    drain();
    if (!current.expired()) awaitBytes();
  });
}

// An error also shows in reading, which reports it.
std::size_t DescriptorTransport::write(std::string_view bytes) {
  if (!descriptor_) return 0;
  const auto [taken, error] = descriptor_->write(bytes);
  if (taken < bytes.size() && error == 0)
    descriptor_->whenWritable([this] { listener_->writable(); });
  return taken;
}

void DescriptorTransport::drain() {
  if (!descriptor_) return;
  std::string bytes;
  if (const int error = descriptor_->read(bytes).error; error != 0) {
    detach();
    onEnd(error);
  } else if (!bytes.empty()) {
    listener_->received(bytes);
  }
}

}  // namespace tactus::drivers
