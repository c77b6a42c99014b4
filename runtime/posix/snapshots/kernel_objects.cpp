#include "posix/snapshots/kernel_objects.h"

#include <mqueue.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <utility>

#include "observers/search/fork_server.h"
#include "platform/memory_map.h"
#include "platform/real_function.h"
#include "posix/fd/blocking.h"
#include "sandbox/ipc.h"
#include "sandbox/kernel.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;
using platform::system_call;
using sandbox::control;

struct Saved {
  int fd = 0;
  Kind kind = Kind::kUnknown;  // kUnknown for a descriptor that stays open.
  long flags = 0;
  bool closes_on_exec = false;
  uint64_t object = 0;  // The same for all descriptors of one object, and for both its ends.
  uint64_t end = 0;

  // A file's offset, an eventfd's count, a pipe's size, a socket's type or a queue's length.
  int64_t number = 0;
  // A file's size, an eventfd's flags, or the size of a socket's buffer or a queue's messages.
  int64_t detail = 0;
  bool holds_data = false;
};

struct Member {
  int epoll;
  int fd;
  epoll_event event;
};

// What a pipe or a queue held. Its bytes are in `contents`, after those of the one before.
struct Message {
  uint64_t object;
  size_t size;
  unsigned priority;
};

template <typename T>
using List = abi::explore::List<T, 8192>;

constinit List<Saved> saved{};
constinit List<Member> members{};
constinit List<Message> messages{};
constinit std::span<char> contents;

Text<31> details_of(int fd) {
  return Text<31>().format("/proc/self/fdinfo/%d", fd);
}

uint64_t field_in(std::string_view line, std::string_view key, uint64_t base) {
  return platform::number_in(slice(line, line.find(key) + key.size()), base);
}

short state_of(int fd) {
  pollfd descriptor{fd, POLLIN | POLLRDHUP, 0};
  DRTS_REAL(poll)(&descriptor, 1, 0);
  return descriptor.revents;
}

int option_of(int fd, int option) {
  int value = 0;
  socklen_t size = sizeof value;
  system_call(SYS_getsockopt, fd, SOL_SOCKET, option, &value, &size);
  return value;
}

// Only a pair can be made again: any other has an address.
bool describe_socket(Saved& item) {
  item.number = option_of(item.fd, SO_TYPE);
  item.detail = option_of(item.fd, SO_SNDBUF);
  return !known_descriptor(item.fd).is_local && state_of(item.fd) == 0 &&
         option_of(item.fd, SO_PASSCRED) == 0 && !time_out_ns_of(item.fd, SO_RCVTIMEO_OLD) &&
         !time_out_ns_of(item.fd, SO_SNDTIMEO_OLD);
}

bool describe_epoll(int fd) {
  bool fits = true;
  return platform::for_each_line(
             details_of(fd).c_str(),
             [&](std::string_view line) {
               if (line.starts_with("tfd:")) {
                 fits &= members.add({fd,
                                      static_cast<int>(field_in(line, "tfd:", 10)),
                                      {static_cast<uint32_t>(field_in(line, "events:", 16)),
                                       {.u64 = field_in(line, "data:", 16)}}}) != nullptr;
               }
             }) &&
         fits && state_of(fd) == 0;
}

// gdb may be reading its commands from the same open file, and must not go back with the program.
void part_from_debugger(const Saved& item) {
  if (item.fd == STDIN_FILENO) {
    if (const int own = sandbox::open_file("/proc/self/fd/0", static_cast<int>(item.flags));
        own >= 0) {
      sandbox::replace_descriptor(item.fd, own);
    }
  }
}

// Returns false if it could not be made again.
bool describe(Saved& item) {
  const Descriptor descriptor = known_descriptor(item.fd);
  const sandbox::Status file = sandbox::status_of(item.fd);
  if (mq_attr queue{}; S_ISREG(file.mode) && DRTS_REAL(mq_getattr)(item.fd, &queue) == 0) {
    item = {item.fd, Kind::kQueue,    item.flags,      item.closes_on_exec, ~file.inode,
            0,       queue.mq_maxmsg, queue.mq_msgsize};
    item.holds_data = queue.mq_curmsgs != 0;
    return true;
  }
  if (descriptor.channel.number <= Channel::kOutside || descriptor.kind == Kind::kQueue) {
    // What the user watches is not written over. A search collects it in a file with no name.
    const bool is_output = (item.fd == STDOUT_FILENO || item.fd == STDERR_FILENO) &&
                           descriptor.own == nullptr && file.links != 0;
    const bool has_place = !is_output && (S_ISREG(file.mode) || S_ISDIR(file.mode));
    item.number = has_place ? DRTS_REAL(lseek64)(item.fd, 0, SEEK_CUR) : -1;
    item.detail = static_cast<int64_t>(file.size);
    return descriptor.kind <= Kind::kFile || host::is_replaying() || descriptor.is_seeded;
  }
  item.kind = descriptor.kind;
  item.object = descriptor.channel.number;
  switch (descriptor.kind) {
    case Kind::kPipe:
      item.number = control(item.fd, F_GETPIPE_SZ);
      item.holds_data = (state_of(item.fd) & POLLIN) != 0;
      return !item.holds_data || (item.flags & O_DIRECT) == 0;
    case Kind::kSocket:
      item.end = file.inode;
      return describe_socket(item);
    case Kind::kEpoll:
      return describe_epoll(item.fd);
    default:
      item.detail = descriptor.is_semaphore ? EFD_SEMAPHORE : 0;
      return platform::for_each_line(details_of(item.fd).c_str(), [&](std::string_view line) {
        item.number = line.starts_with("eventfd-count:")
                          ? static_cast<int64_t>(field_in(line, ":", 16))
                          : item.number;
      });
  }
}

// Empties a pipe or a queue into `messages`. Returns false if there is no room.
bool take_data(const Saved& item, size_t& used) {
  constexpr size_t kRoom = size_t{64} << 20;
  if (contents.empty()) {
    contents = {static_cast<char*>(host::map_private_memory(kRoom)), kRoom};
  }
  const int fd = sandbox::open_file(sandbox::link_of(item.fd).c_str(), O_RDONLY | O_NONBLOCK);
  long size = 0;
  for (unsigned priority = 0;; used += size) {
    char* const place = contents.data() + used;
    size = item.kind == Kind::kPipe
               ? system_call(SYS_read, fd, place, kRoom - used)
               : system_call(SYS_mq_timedreceive, fd, place, kRoom - used, &priority, 0);
    if (size < (item.kind == Kind::kPipe ? 1 : 0) ||
        messages.add({item.object, static_cast<size_t>(size), priority}) == nullptr) {
      break;
    }
  }
  system_call(SYS_close, fd);
  return used < kRoom && (size == -EAGAIN || (size == 0 && item.kind == Kind::kPipe));
}

bool give_data(const Saved& item, const std::array<int, 2>& ends) {
  const char* bytes = contents.data();
  bool can = true;
  for (const Message& message : messages.view()) {
    if (message.object == item.object) {
      can &= (item.kind == Kind::kPipe ? system_call(SYS_write, ends[1], bytes, message.size)
                                       : system_call(SYS_mq_timedsend, ends[0], bytes, message.size,
                                                     message.priority, 0)) >= 0;
    }
    bytes += message.size;
  }
  return can;
}

// Gives the object's ends, with numbers from `above`, so that they are in no saved descriptor's
// way.
std::array<int, 2> make_object(const Saved& item, int above) {
  std::array<int, 2> ends{-1, -1};
  if (item.kind == Kind::kPipe) {
    system_call(SYS_pipe2, ends.data(), 0);
    control(ends[0], F_SETPIPE_SZ, static_cast<long>(item.number));
  } else if (item.kind == Kind::kSocket) {
    system_call(SYS_socketpair, AF_UNIX, item.number, 0, ends.data());
  } else if (item.kind == Kind::kQueue) {
    const mq_attr sizes{0, static_cast<long>(item.number), static_cast<long>(item.detail), 0, {}};
    ends[0] = sandbox::make_nameless_queue(O_RDWR, 0, &sizes);
  } else if (item.kind == Kind::kEpoll) {
    ends[0] = static_cast<int>(system_call(SYS_epoll_create1, 0));
  } else {
    ends[0] = static_cast<int>(system_call(SYS_eventfd2, 0, item.detail));
    system_call(SYS_write, ends[0], &item.number, sizeof item.number);
  }
  for (int& end : ends) {
    const auto moved = static_cast<int>(control(end, F_DUPFD, above));
    system_call(SYS_close, std::exchange(end, moved));
  }
  return ends;
}

bool put_back(const Saved& item, const Saved& first, const std::array<int, 2>& ends) {
  const long access = item.flags & O_ACCMODE;
  const bool is_second = item.kind == Kind::kPipe ? access == O_WRONLY : item.end != first.end;
  // Each descriptor of a queue has flags of its own.
  const int source =
      item.kind == Kind::kQueue
          ? sandbox::open_file(sandbox::link_of(ends[0]).c_str(), static_cast<int>(access))
          : static_cast<int>(control(ends[is_second ? 1 : 0], F_DUPFD, 0));
  if (source != item.fd) {
    system_call(SYS_dup3, source, item.fd, 0);
    system_call(SYS_close, source);
  }
  if (item.kind == Kind::kSocket) {
    const auto half = static_cast<int>(item.detail / 2);  // Linux doubles it.
    system_call(SYS_setsockopt, item.fd, SOL_SOCKET, SO_SNDBUF, &half, sizeof half);
  }
  return control(item.fd, F_SETFL, item.flags) == 0 &&
         control(item.fd, F_SETFD, item.closes_on_exec ? FD_CLOEXEC : 0) == 0;
}

}  // namespace

bool put_kernel_objects_away(Original original) {
  saved.size = members.size = 0;
  bool can = true;
  sandbox::for_each_descriptor([&](int fd) {
    Saved item{.fd = fd,
               .flags = control(fd, F_GETFL),
               .closes_on_exec = control(fd, F_GETFD) == FD_CLOEXEC};
    can = can && (item.flags < 0 || (describe(item) && saved.add(item) != nullptr));
  });
  size_t used = 0;
  for (const Saved& item : saved.view()) {
    can = can && (!item.holds_data || (original == Original::kIsCaller && take_data(item, used)));
  }
  for (const Saved& item : can ? saved.view() : std::span<const Saved>()) {
    if (item.kind != Kind::kUnknown) {
      system_call(SYS_close, item.fd);
    }
  }
  return can;
}

bool make_kernel_objects_again() {
  // The sandbox keeps descriptors of queues near the limit, and none lies between.
  int above = 0;
  for (const Saved& item : saved.view()) {
    above = known_descriptor(item.fd).kind != Kind::kUnknown ? std::max(above, item.fd + 1) : above;
  }
  bool can = true;
  for (const Saved& first : saved.view()) {
    if (first.kind == Kind::kUnknown) {
      if (first.number >= 0) {
        part_from_debugger(first);
        DRTS_REAL(lseek64)(first.fd, first.number, SEEK_SET);
        control(first.fd, F_SETFL, first.flags);
        // What was added to a replay's own file since then is about to be written again.
        if (known_descriptor(first.fd).own != nullptr && sandbox::is_on &&
            std::cmp_greater(sandbox::status_of(first.fd).size, first.detail)) {
          system_call(SYS_ftruncate, first.fd, first.detail);
        }
      }
    } else if (control(first.fd, F_GETFD) < 0) {
      const std::array<int, 2> ends = make_object(first, above);
      can &= give_data(first, ends);
      for (const Saved& item : std::span(&first, saved.view().data() + saved.size)) {
        can &= item.kind == Kind::kUnknown || item.object != first.object ||
               put_back(item, first, ends);
      }
      system_call(SYS_close, ends[0]);
      system_call(SYS_close, ends[1]);
    }
  }
  // None was ready, so whatever is now has been reported before.
  for (Member member : members.view()) {
    can &= DRTS_REAL(epoll_ctl)(member.epoll, EPOLL_CTL_ADD, member.fd, &member.event) == 0 ||
           errno == EEXIST;
    epoll_event old{};
    DRTS_REAL(epoll_wait)(member.epoll, &old, 1, 0);
  }
  return can;
}

}  // namespace drts::posix
