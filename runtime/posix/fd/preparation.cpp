#include "posix/fd/preparation.h"

#include "host/input_mode.h"
#include "posix/fd/feeds.h"

namespace drts::posix {

void prepare(const Call& call, int fd, WaitPlan& plan) {
  if (Object* const object = descriptor_of(fd).object) {
    object->prepare(*object, call, fd, plan);
  }
  const Descriptor descriptor = descriptor_of(fd);
  plan.widen(descriptor.reach());
  plan.wait_set.channels |= descriptor.channel.bit();
  note_use(call, descriptor.channel);
  if (host::takes_inputs_only && call.is_scheduled()) {
    feed(call, fd, plan);
  }
}

WaitPlan prepare(const Call& call, std::span<pollfd> descriptors) {
  WaitPlan plan{.wait_set = {.descriptors = descriptors}};
  for (const pollfd& descriptor : descriptors) {
    if (descriptor.fd >= 0) {
      prepare(call, descriptor.fd, plan);
    }
  }
  if (descriptors.size() == 1 &&
      known_descriptor(descriptors[0].fd).kind != Descriptor::Kind::kEpoll) {
    plan.wait_set.only_channel = known_descriptor(descriptors[0].fd).channel;
  }
  return plan;
}

}  // namespace drts::posix
