#include "output/trace_writer.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <climits>

#include "drts/format/recording.h"
#include "drts/format/text_file.h"
#include "output/message.h"
#include "platform/no_cancellation.h"

namespace drts::output {
namespace {

// Pages that a write has brought into the cache are several times cheaper to fault in than those of
// a hole. If it fails, they are only slower.
template <size_t Size>
void fill_cache(int fd, off_t offset, size_t skipped) {
  static constinit std::array<char, Size> zeros{};
  const platform::NoCancellation no_cancellation;
  [[maybe_unused]] const ssize_t written =
      pwrite(fd, zeros.data(), Size - skipped, offset + static_cast<off_t>(skipped));
}

}  // namespace

char* TraceWriter::window() {
  return room_.data() + (-reinterpret_cast<uintptr_t>(room_.data()) % kLargestPage);
}

bool TraceWriter::has_room(const OutputFile& file) {
  return may_grow_to(kWindowBytes) &&
         (fallocate(file.fd(), FALLOC_FL_KEEP_SIZE, 0, kWindowBytes) == 0 ||
          (errno != ENOSPC && errno != EDQUOT));
}

bool TraceWriter::start(OutputFile& file, const char* kind, const trace::FileHeader& header) {
  kind_ = kind;
  grows_fast_ = header.magic == recording::kMagic;
  file_ = &file;
  if (ftruncate(file.fd(), 0) != 0 || !move_window()) {
    detach();
    return false;
  }
  memcpy(window(), &header, sizeof header);
  used_ = sizeof header;
  return true;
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
  if (active() && reserve(kRoom)) {
    for (const size_t offset : {used_, used_ + kRoom - 1}) {
      static_cast<volatile char*>(window())[offset] = 0;
    }
  }
}

void TraceWriter::finish() {
  if (active() && file_->is_open()) {
    // If this fails the zeros stay, and readers stop at them.
    [[maybe_unused]] const int result =
        ftruncate(file_->fd(), static_cast<off_t>(window_offset_ + used_));
  }
  detach();
}

void TraceWriter::append(trace::Kind kind, const void* body, uint16_t body_size,
                         std::string_view text) {
  text = slice(text, 0, PATH_MAX);
  const trace::RecordHeader header{trace::Kind::kNone, body_size,
                                   static_cast<uint32_t>(text.size())};
  const size_t size = padded_size(header);
  if (!reserve(size)) {
    return;
  }
  char* const record = window() + used_;
  memcpy(record, &header, sizeof header);
  memcpy(record + sizeof header, body, body_size);
  std::ranges::copy(text, record + sizeof header + body_size);
  __atomic_store_n(reinterpret_cast<uint16_t*>(record), static_cast<uint16_t>(kind),
                   __ATOMIC_RELEASE);
  used_ += size;
}

bool TraceWriter::reserve(size_t size) {
  if (used_ + size > kWindowBytes && !move_window()) {
    warning("the %s '%s' ends here, as it cannot grow: %s", kind_, file_->path(),
            describe_errno(errno));
    finish();
  }
  return active();
}

// Maps the part of the file that starts at the page in use. Its blocks are allocated first: a full
// disk is then an error here, and not a SIGBUS later.
bool TraceWriter::move_window() {
  window_offset_ += used_ - used_ % kLargestPage;
  used_ %= kLargestPage;
  const auto offset = static_cast<off_t>(window_offset_);
  if (!may_grow_to(window_offset_ + kWindowBytes)) {
    return false;
  }
  errno = file_->is_open() ? posix_fallocate(file_->fd(), offset, kWindowBytes) : EBADF;
  if (errno != 0) {
    return false;
  }
  if (grows_fast_) {
    fill_cache<kWindowBytes>(file_->fd(), offset, used_);
  }
  return mmap(window(), kWindowBytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file_->fd(),
              offset) != MAP_FAILED;
}

}  // namespace drts::output
