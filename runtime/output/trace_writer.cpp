#include "output/trace_writer.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <functional>

#include "drts/format/text_file.h"
#include "output/message.h"
#include "output/scribe.h"
#include "platform/no_cancellation.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "platform/system_call.h"

namespace drts::output {
namespace {

// A scribe that is at one write for this long is held up by the disk, and not by its own work.
constexpr int64_t kStalledNs = 100 * kNsPerMs;
constexpr int kPatienceAtEndMs = 10'000;

bool has_room(const OutputFile& file) {
  constexpr off_t kSome = 16 << 10;
  return fallocate(file.fd(), FALLOC_FL_KEEP_SIZE, 0, kSome) == 0 ||
         (errno != ENOSPC && errno != EDQUOT);
}

}  // namespace

char* TraceWriter::page(size_t index) {
  const size_t gap = -reinterpret_cast<uintptr_t>(room_.data()) % Spool::kSegmentBytes;
  return room_.data() + gap + index * Spool::kSegmentBytes;
}

Spool& TraceWriter::spool() {
  return *reinterpret_cast<Spool*>(page(0));
}

char* TraceWriter::segment() {
  return page(1);
}

bool TraceWriter::prepare(OutputFile& file, const Request& request) {
  kind_ = request.kind;
  keeps_time_ = request.keeps_time;
  header_ = {request.magic, request.version,
             static_cast<uint32_t>(platform::monotonic_now().value)};
  std::array<int, 2> ends{};
  if (!may_grow_to(Spool::offset_of(2)) || !has_room(file) ||
      !spool_file_.adopt(memfd_create("drts-spool", MFD_CLOEXEC)) ||
      fallocate(spool_file_.fd(), 0, 0, sizeof(Spool)) != 0 || !map_spool(page(0), 0) ||
      !enter(0) ||
      DRTS_REAL(socketpair)(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    return false;
  }
  OutputFile other_end;
  socket_.adopt(ends[0]);
  other_end.adopt(ends[1]);
  scribe_ = start_scribe({file.fd(), spool_file_.fd(), other_end.fd()}, {header_, request.last_ns},
                         request.argv);
  other_end.close();
  file_ = scribe_ > 0 ? &file : nullptr;
  return active();
}

bool TraceWriter::start() {
  return !active() || (ftruncate(file_->fd(), 0) == 0 &&
                       pwrite(file_->fd(), &header_, sizeof header_, 0) == sizeof header_);
}

bool TraceWriter::map_spool(char* over, off_t offset) {
  const int flags = MAP_SHARED | MAP_FIXED | (offset != 0 ? MAP_POPULATE : 0);
  return DRTS_REAL(mmap64)(over, Spool::kSegmentBytes, PROT_READ | PROT_WRITE, flags,
                           spool_file_.fd(), offset) != MAP_FAILED;
}

// Its memory is allocated first: a lack of it is then an error here, and not a SIGBUS later.
bool TraceWriter::enter(size_t number) {
  const off_t offset = Spool::offset_of(number);
  if (number == segments_ && fallocate(spool_file_.fd(), 0, offset, Spool::kSegmentBytes) != 0) {
    return false;
  }
  spool().is_used[number] = true;
  if (segments_ != 0) {
    publish({Spool::kLink, 0, static_cast<uint32_t>(number)});
  }
  segments_ = std::max(segments_, number + 1);
  used_ = 0;
  return map_spool(segment(), offset);
}

uint64_t TraceWriter::introduce(const abi::Site* site) {
  if (site == nullptr) {
    return 0;
  }
  uint64_t& recent = recent_sites_[(site->file_hash + site->line()) % recent_sites_.size()];
  if (recent != site->id()) {
    recent = site->id();
    write(trace::Site{.site = site->id(), .line = site->line()}, site->file());
  }
  return site->id();
}

void TraceWriter::make_room() {
  constexpr size_t kRoom = 512;
  if (active()) {
    reserve(kRoom);
  }
}

void TraceWriter::append(trace::Kind kind, const void* body, uint16_t body_size,
                         std::string_view text) {
  text = slice(text, 0, trace::RecordCodec::kMaxText);
  const size_t size = trace::RawRecord::flat_size(body_size + text.size());
  if (!reserve(size)) {
    return;
  }
  char* const after_header = segment() + used_ + sizeof(trace::RecordHeader);
  memcpy(after_header, body, body_size);
  std::ranges::copy(text, after_header + body_size);
  publish({kind, body_size, static_cast<uint32_t>(text.size())});
  used_ += size;
}

void TraceWriter::publish(const trace::RecordHeader& header) {
  auto& place = *reinterpret_cast<trace::RecordHeader*>(segment() + used_);
  place.body_size = header.body_size;
  place.text_size = header.text_size;
  std::atomic_ref(place.kind).store(header.kind, std::memory_order_release);
}

bool TraceWriter::reserve(size_t size) {
  if (used_ + size + sizeof(trace::RecordHeader) > Spool::kSegmentBytes) {
    const int saved_errno = errno;
    if (const char* const why = move_on()) {
      give_up(why);
    }
    errno = saved_errno;
  }
  return active();
}

// Goes on to the first free segment, so that the spool grows only while the scribe is behind.
// Returns the cause of a failure, or null.
const char* TraceWriter::move_on() {
  const platform::NoCancellation no_cancellation;
  if (!spool_file_.is_open() || !socket_.is_open()) {
    return describe_errno(EBADF);
  }
  for (int wait_ms = 0; !await_scribe(wait_ms); wait_ms = 1) {
    const size_t free =
        std::ranges::find_if(spool().is_used, std::logical_not()) - spool().is_used.begin();
    if (free < segments_ ||
        (free < Spool::kMaxSegments && may_grow_to(Spool::offset_of(free + 1)))) {
      return enter(free) ? nullptr : describe_errno(errno);
    }
    const int64_t since = spool().writing_since;
    if (keeps_time_ && since != 0 && platform::monotonic_now().value - since > kStalledNs) {
      return "the disk does not keep up";
    }
    DRTS_REAL(send)(socket_.fd(), "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
  }
  return why_scribe_left();
}

// Returns whether it is gone.
bool TraceWriter::await_scribe(int milliseconds) {
  pollfd socket{socket_.fd(), POLLIN, 0};
  int ready = 0;
  do {
    ready = DRTS_REAL(poll)(&socket, 1, milliseconds);
  } while (ready < 0 && errno == EINTR);
  if (ready > 0) {
    platform::system_call(SYS_wait4, scribe_, 0, __WCLONE);
  }
  return ready > 0;
}

const char* TraceWriter::why_scribe_left() {
  const int error = spool().error;
  return error == Spool::kFileChanged ? "something else has cut or changed the file"
         : error != 0                 ? describe_errno(error)
                                      : "the process that writes it has ended";
}

bool TraceWriter::finish() {
  if (!active()) {
    return true;
  }
  const platform::NoCancellation no_cancellation;
  if (socket_.is_open()) {
    DRTS_REAL(shutdown)(socket_.fd(), SHUT_WR);
  }
  const char* const why = !socket_.is_open()                ? describe_errno(EBADF)
                          : !await_scribe(kPatienceAtEndMs) ? "the disk does not keep up"
                          : !spool().is_stored              ? why_scribe_left()
                                                            : nullptr;
  if (why != nullptr) {
    give_up(why);
    return false;
  }
  detach();
  return true;
}

void TraceWriter::give_up(const char* why) {
  warning("the %s '%s' ends early, as it cannot grow: %s", kind_, file_->path(), why);
  detach();
  has_given_up_ = true;
}

void TraceWriter::detach() {
  has_given_up_ = false;
  if (std::exchange(file_, nullptr) != nullptr) {
    spool_file_.close();
    socket_.close();
  }
}

}  // namespace drts::output
