// epoll. The kernel gets a descriptor in place of the program's data, which may be an address and
// so could not be recorded.
#include <sys/epoll.h>
#include <bit>

#include "io/waiters.h"
#include "platform/pool.h"
#include "posix/fd/polling.h"
#include "posix/fd/preparation.h"
#include "posix/fd/synthetic.h"

namespace drts::posix {
namespace {

struct Epoll;

// A member with an object, or one that is fed, is prepared before each wait. But a timer that is
// not due is *dormant*, and is left out until it is due or is set again.
struct Member : core::QueueNode, Watcher {
  // In the set's queue of active members, or of dormant ones.
  struct Place : core::QueueNode {
    Member* member = nullptr;
  };

  int fd = 0;
  epoll_data_t data{};
  Epoll* epoll = nullptr;
  Object* object = nullptr;
  Channel channel;
  int64_t serial = 0;
  Place place;
  bool is_dormant = false;
};

struct Epoll : Object {
  static constexpr auto kKind = Descriptor::Kind::kEpoll;
  core::TaskQueue members;  // By descriptor. A closed member stays until its number is reused.
  core::TaskQueue active;   // The newest first.
  core::TaskQueue dormant;  // By expiry.
  std::array<uint32_t, 64> dormant_by_bit{};
  uint64_t dormant_channels = 0;
  int64_t added = 0;
  WaitPlan of_plain_members;  // Those that need no preparation.
  bool is_being_prepared = false;

  Member* find(int fd) const { return static_cast<Member*>(members.first_in(fd)); }
};

constinit platform::Pool<Member> member_pool;
constinit platform::Pool<Epoll> pool;

Member& member_of(core::QueueNode& place) {
  return *static_cast<Member::Place&>(place).member;
}

void set_dormant(Member& member, bool is_dormant) {
  Epoll& epoll = *member.epoll;
  const uint64_t bit = member.channel.bit();
  uint32_t& count = epoll.dormant_by_bit[std::countr_zero(bit)];
  count = is_dormant ? count + 1 : count - 1;
  epoll.dormant_channels =
      count != 0 ? epoll.dormant_channels | bit : epoll.dormant_channels & ~bit;
  member.is_dormant = is_dormant;
}

void leave_queue(Member& member) {
  if (member.is_dormant) {
    member.epoll->dormant.erase(member.place);
    set_dormant(member, false);
  } else if (member.place.queued()) {
    member.epoll->active.erase(member.place);
  }
}

void activate(Watcher& watcher) {
  auto& member = static_cast<Member&>(watcher);
  leave_queue(member);
  member.epoll->active.insert(member.place, {0, member.serial});
}

void remove(Epoll& epoll, Member& member) {
  leave_queue(member);
  // The object may have been destroyed, and made again with other watchers.
  Watcher** link = member.object != nullptr ? &member.object->watchers : nullptr;
  while (link != nullptr && *link != nullptr && *link != &member) {
    link = &(*link)->next;
  }
  if (link != nullptr && *link != nullptr) {
    *link = member.next;
  }
  epoll.members.erase(member);
  member_pool.give_back(member);
}

bool add(Epoll& epoll, int fd, const Descriptor& descriptor, epoll_data_t data) {
  Member* const member = member_pool.make();
  if (member == nullptr) {
    return false;
  }
  member->fd = fd;
  member->data = data;
  member->epoll = &epoll;
  member->object = descriptor.object;
  member->channel = descriptor.channel;
  member->serial = ++epoll.added;
  member->place.member = member;
  member->on_change = activate;
  epoll.members.insert(*member, {static_cast<uint64_t>(fd)});
  if (descriptor.kind == Descriptor::Kind::kTimer) {
    member->next = std::exchange(descriptor.object->watchers, member);
  }
  if (descriptor.object != nullptr || notes_of(fd).is_fed.value_or(false)) {
    activate(*member);
    return true;
  }
  epoll.of_plain_members.widen(descriptor.reach());
  epoll.of_plain_members.wait_set.channels |= descriptor.channel.bit();
  return true;
}

void destroy_epoll(Object& object) {
  auto& epoll = static_cast<Epoll&>(object);
  while (core::QueueNode* const first = epoll.members.first()) {
    remove(epoll, static_cast<Member&>(*first));
  }
  pool.give_back(epoll);
}

void prepare_member(Member& member, const Call& call, WaitPlan& plan) {
  const Descriptor descriptor = known_descriptor(member.fd);
  if (descriptor.kind == Descriptor::Kind::kUnknown || descriptor.object != member.object) {
    leave_queue(member);
    return;
  }
  const VirtualTime others = std::exchange(plan.next_expiry, VirtualTime::infinite());
  prepare(call, member.fd, plan);
  const VirtualTime expiry = std::exchange(plan.next_expiry, std::min(others, plan.next_expiry));
  if (descriptor.kind == Descriptor::Kind::kTimer &&
      !static_cast<const Synthetic*>(member.object)->is_readable) {
    leave_queue(member);
    member.epoll->dormant.insert(member.place,
                                 {static_cast<uint64_t>(expiry.value), member.serial});
    set_dormant(member, true);
  }
}

VirtualTime first_expiry(const Epoll& epoll) {
  const core::QueueNode* const first = epoll.dormant.first();
  return first != nullptr ? VirtualTime{static_cast<int64_t>(first->key().group)}
                          : VirtualTime::infinite();
}

void prepare_epoll(Object& object, const Call& call, int /*fd*/, WaitPlan& plan) {
  auto& epoll = static_cast<Epoll&>(object);
  if (std::exchange(epoll.is_being_prepared, true)) {
    return;
  }
  while (first_expiry(epoll) <= call.now()) {
    activate(member_of(*epoll.dormant.first()));
  }
  for (core::QueueNode* place = epoll.active.first(); place != nullptr;) {
    prepare_member(member_of(*std::exchange(place, core::TaskQueue::next(*place))), call, plan);
  }
  plan.widen(epoll.of_plain_members.wait_set.reach);
  plan.wait_set.channels |= epoll.of_plain_members.wait_set.channels | epoll.dormant_channels;
  plan.next_expiry = std::min(plan.next_expiry, first_expiry(epoll));
  epoll.is_being_prepared = false;
}

// Gives the descriptor of a new epoll set its object. Returns `fd`, or -errno.
int adopt(const Call& call, int fd) {
  Epoll* const epoll = pool.make();
  if (epoll == nullptr) {
    DRTS_REAL(close)(fd);
    return -ENOMEM;
  }
  epoll->destroy = destroy_epoll;
  epoll->prepare = prepare_epoll;
  Descriptor descriptor = call.is_scheduled() ? new_inside_descriptor(Epoll::kKind)
                                              : new_outside_descriptor(Epoll::kKind);
  descriptor.object = epoll;
  set_descriptor(fd, descriptor);
  return fd;
}

// As epoll_ctl. Returns 0, or -errno.
int change_member(const Call& call, int fd, Epoll& epoll, int operation, int target,
                  const epoll_event& event) {
  const Descriptor descriptor =
      call.is_scheduled() ? descriptor_of(target) : known_descriptor(target);
  epoll_event for_kernel{possible_events(target, event.events),
                         {.u64 = static_cast<uint64_t>(target)}};
  if (WaitPlan plan; host::takes_inputs_only && call.is_scheduled() && descriptor.is_outside()) {
    prepare(call, target, plan);
  }
  // In an exact replay a descriptor that is outside is /dev/null, which epoll would refuse.
  const host::Input input(call.name(),
                          call.is_scheduled() && descriptor.outside && !host::takes_inputs_only);
  const long result =
      input.result([&] { return DRTS_REAL(epoll_ctl)(fd, operation, target, &for_kernel); });
  if (result < 0) {
    return static_cast<int>(result);
  }
  if (Member* const member = epoll.find(target)) {
    remove(epoll, *member);
  }
  if (operation == EPOLL_CTL_DEL) {
    return 0;
  }
  if (!add(epoll, target, descriptor, event.data)) {
    return -ENOMEM;
  }
  if (call.is_scheduled()) {
    host::waiters::renew(known_descriptor(fd).channel);
  }
  return 0;
}

// Gives the program its own data, and leaves out the members that it has removed.
template <typename OnReadable>
long translate(const Epoll& epoll, const host::Input& input, epoll_event* events, long count,
               OnReadable on_readable) {
  long kept = 0;
  for (long i = 0; i < count; ++i) {
    std::array<uint32_t, 2> event{events[i].events, events[i].data.u32};
    input.value(event);
    if (const Member* const member = epoll.find(static_cast<int>(event[1]))) {
      events[kept++] = {event[0], member->data};
      if ((event[0] & ~EPOLLOUT) != 0) {
        on_readable(member->fd);
      }
    }
  }
  return count < 0 ? count : kept;
}

int wait(Call& call, int fd, epoll_event* events, int room, TimeOut time_out,
         const sigset_t* mask) {
  pollfd descriptor{fd, POLLIN, 0};
  return call.finish(
      poll_until(call, {&descriptor, 1}, time_out, mask, [&](const host::Input& input) -> long {
        const Epoll* const epoll = object_of<Epoll>(fd);
        if (epoll == nullptr) {
          return -EBADF;
        }
        const long count = input.result([&] { return DRTS_REAL(epoll_wait)(fd, events, room, 0); });
        const long kept =
            translate(*epoll, input, events, std::min<long>(count, room),
                      [&](int member) { note_ready(call, member, notes_of(fd).empty_at); });
        note_empty(call, fd);
        return kept;
      }));
}

// A background task waits in the kernel, in real time.
template <typename PassOn>
int wait_or_pass_on(const char* name, int fd, epoll_event* events, int room,
                    const timespec* duration, const sigset_t* mask, PassOn pass_on) {
  if (Call call(name, Call::kBlocking); call.is_scheduled() && object_of<Epoll>(fd) != nullptr) {
    return wait(call, fd, events, room, time_out_after(call, duration), mask);
  }
  const int count = pass_on();
  if (const Call call(name); count > 0 && object_of<Epoll>(fd) != nullptr) {
    return static_cast<int>(
        translate(*object_of<Epoll>(fd), host::Input(name, false), events, count, [](int) {}));
  }
  return count;
}

}  // namespace

DRTS_INTERCEPTOR int epoll_create1(int flags) noexcept {
  Call call(__func__);
  const int fd = DRTS_REAL(epoll_create1)(flags);
  return fd >= 0 && call.is_task() ? call.finish(adopt(call, fd)) : call.pass_on(fd);
}

DRTS_INTERCEPTOR int epoll_create(int size) noexcept {
  return size > 0 ? epoll_create1(0) : DRTS_REAL(epoll_create)(size);
}

DRTS_INTERCEPTOR int epoll_ctl(int fd, int operation, int target, epoll_event* event) noexcept {
  Call call(__func__);
  Epoll* const epoll = object_of<Epoll>(fd);
  if (epoll == nullptr || (event == nullptr && operation != EPOLL_CTL_DEL)) {
    return call.pass_on(DRTS_REAL(epoll_ctl)(fd, operation, target, event));
  }
  return call.finish(change_member(call, fd, *epoll, operation, target,
                                   event != nullptr ? *event : epoll_event{}));
}

DRTS_INTERCEPTOR int epoll_pwait(int fd, epoll_event* events, int room, int milliseconds,
                                 const sigset_t* mask) {
  const timespec duration = platform::to_timespec(milliseconds * kNsPerMs);
  return wait_or_pass_on(
      "epoll_wait", fd, events, room, milliseconds < 0 ? nullptr : &duration, mask,
      [&] { return DRTS_REAL(epoll_pwait)(fd, events, room, milliseconds, mask); });
}

DRTS_INTERCEPTOR int epoll_wait(int fd, epoll_event* events, int room, int milliseconds) {
  return epoll_pwait(fd, events, room, milliseconds, nullptr);
}

DRTS_INTERCEPTOR int epoll_pwait2(int fd, epoll_event* events, int room, const timespec* duration,
                                  const sigset_t* mask) {
  return wait_or_pass_on("epoll_wait", fd, events, room, duration, mask,
                         [&] { return DRTS_REAL(epoll_pwait2)(fd, events, room, duration, mask); });
}

}  // namespace drts::posix
