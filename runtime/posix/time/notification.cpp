#include "posix/time/notification.h"

#include "observers/loop_deadlines.h"
#include "platform/pool.h"

namespace drts::posix {
namespace {

struct Delivery {
  void (*function)(sigval);
  sigval value;
  std::optional<Occasion> occasion;
};
constinit platform::Pool<Delivery> deliveries;

Delivery take(Delivery& delivery) {
  const Call call("SIGEV_THREAD");
  const Delivery copy = delivery;
  deliveries.give_back(delivery);
  return copy;
}

void* run(void* argument) {
  const Delivery delivery = take(*static_cast<Delivery*>(argument));
  const std::optional<Occasion>& occasion = delivery.occasion;
  if (Thread* const thread = host::running(); thread != nullptr && occasion) {
    host::loop_deadlines::begin_callback(*thread, occasion->expiry, occasion->interval);
  }
  delivery.function(delivery.value);
  if (Thread* const thread = host::running(); thread != nullptr && occasion) {
    host::loop_deadlines::end_callback(*thread, occasion->expiry, occasion->interval);
  }
  return nullptr;
}

}  // namespace

ThreadNotice::ThreadNotice(const sigevent& event)
    : function_(event.sigev_notify_function), value_(event.sigev_value) {
  if (const pthread_attr_t* const attributes = event.sigev_notify_attributes) {
    pthread_attr_getstacksize(attributes, &stack_size_);
    pthread_attr_getguardsize(attributes, &guard_size_.emplace());
    pthread_attr_getinheritsched(attributes, &inheritance_);
    pthread_attr_getschedpolicy(attributes, &policy_);
    pthread_attr_getschedparam(attributes, &parameters_);
  }
}

int ThreadNotice::start(void* (*routine)(void*), void* argument) const {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  if (stack_size_ != 0) {
    pthread_attr_setstacksize(&attributes, stack_size_);
  }
  if (guard_size_) {
    pthread_attr_setguardsize(&attributes, *guard_size_);
  }
  pthread_attr_setinheritsched(&attributes, inheritance_);
  pthread_attr_setschedpolicy(&attributes, policy_);
  pthread_attr_setschedparam(&attributes, &parameters_);
  pthread_t handle{};
  const int error = pthread_create(&handle, &attributes, routine, argument);
  pthread_attr_destroy(&attributes);
  return error;
}

int ThreadNotice::deliver(std::optional<Occasion> occasion) const {
  Delivery* const delivery = [] {
    const Call call("SIGEV_THREAD");
    return deliveries.make();
  }();
  if (delivery == nullptr) {
    return EAGAIN;
  }
  *delivery = {function_, value_, occasion};
  const int error = start(run, delivery);
  if (error != 0) {
    take(*delivery);
  }
  return error;
}

}  // namespace drts::posix
