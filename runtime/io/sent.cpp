#include "io/sent.h"

#include <cinttypes>
#include <cstring>

#include "core/mix.h"
#include "host/describe.h"
#include "host/input_mode.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "output/message.h"

namespace drts::host {
namespace {

// It hashes a word at a time, since the sending task waits for it.
class Digest {
 public:
  explicit Digest(uint64_t start) : hash_(start) {}

  void add(const char* data, size_t size) {
    while (size != 0) {
      const size_t part = std::min(sizeof word_ - filled_, size);
      if (part == sizeof word_) {
        std::memcpy(&word_, data, sizeof word_);
      } else {
        std::memcpy(reinterpret_cast<char*>(&word_) + filled_, data, part);
      }
      filled_ = (filled_ + part) % sizeof word_;
      if (filled_ == 0) {
        hash_ = core::mix(hash_, std::exchange(word_, 0));
      }
      data += part;
      size -= part;
    }
  }

  uint32_t value() const { return static_cast<uint32_t>(core::mix(hash_, word_)); }

 private:
  uint64_t hash_;
  uint64_t word_ = 0;
  size_t filled_ = 0;
};

constinit uint64_t sends = 0;

}  // namespace

size_t size_of(std::span<const iovec> buffers) {
  size_t size = 0;
  for (const iovec& buffer : buffers) {
    size += buffer.iov_len;
  }
  return size;
}

recording::Sent describe_sent(std::span<const iovec> buffers, long count, uint64_t destination) {
  Digest digest(destination);
  for_each_part(buffers, count, [&](const void* data, size_t size) {
    digest.add(static_cast<const char*>(data), size);
  });
  return {.size = size_of(buffers), .digest = digest.value()};
}

void compare_sent(const char* call, const recording::Sent& sent,
                  const std::optional<recording::Sent>& recorded, VirtualTime recorded_at) {
  ++sends;
  const bool is_alike = recorded ? recorded->size == sent.size && recorded->digest == sent.digest
                                 : scheduler.now() > end_of_comparison;
  if (is_alike || std::exchange(has_sent_otherwise, true)) {
    return;
  }
  if (!takes_inputs_only) {
    Text<255> advice;
    advice.format(
        "the first are those of %s in %s at %s; the source has changed, or they hold an address or "
        "padding that was never set, or they go to another peer",
        call, self->name.c_str(), format_ms(scheduler.now()).c_str());
    mark_unrepeatable("the replay sends other bytes than the recorded run did", __drts_call_site,
                      advice.c_str());
    return;
  }
  output::warning("what the program sends first differs at %s, after %" PRIu64 " sends that agree",
                  format_ms(scheduler.now()).c_str(), sends - 1);
  output::detail("%s sends %" PRIu64 " bytes with %s%s", self->name.c_str(), sent.size, call,
                 at_site(nearest_call_site()).c_str());
  if (recorded) {
    output::detail("the recorded run sent %" PRIu64 "%s bytes there at %s%s", recorded->size,
                   recorded->size == sent.size ? " other" : "", format_ms(recorded_at).c_str(),
                   recorded->size == sent.size ? ", or sent them to another address" : "");
  } else {
    output::detail("the recorded run sent nothing more there");
  }
}

void report_unsent(const recording::Sent& recorded, VirtualTime recorded_at) {
  if (!std::exchange(has_sent_otherwise, true)) {
    output::warning("what the program sends first differs at %s, after %" PRIu64
                    " sends that agree",
                    format_ms(recorded_at).c_str(), sends);
    output::detail("the recorded run sent %" PRIu64 " bytes then, which this one never does",
                   recorded.size);
  }
}

}  // namespace drts::host
