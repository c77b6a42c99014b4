#include "posix/files/file_inputs.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/sysmacros.h>

#include "host/repeatability.h"
#include "io/sent.h"
#include "io/timeline.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/files/kernel_files.h"
#include "posix/files/own_files.h"
#include "posix/files/shared_mappings.h"
#include "posix/quick_call.h"
#include "posix/raw_call.h"
#include "sandbox/files.h"
#include "sandbox/folder.h"
#include "sandbox/state.h"

namespace drts::posix {
namespace {

// What a recording has of an opening that succeeded.
enum Opened : uint8_t { kSomethingElse, kFileOrFolder };

constinit long writes = 0;

bool may_write(int flags) {
  return (flags & O_ACCMODE) != O_RDONLY || (flags & O_CREAT) != 0;
}

bool is_standard_output(const sandbox::Status& file) {
  return file.is_same(sandbox::status_of(STDOUT_FILENO)) ||
         file.is_same(sandbox::status_of(STDERR_FILENO));
}

Opened kind_of(const Opening& opening, const sandbox::Status& file) {
  const bool is_output =
      std::string_view(opening.path).starts_with("/dev/") && is_standard_output(file);
  return (S_ISREG(file.mode) || S_ISDIR(file.mode)) && !is_output ? kFileOrFolder : kSomethingElse;
}

void check_kernel_file(const Opening& opening, int fd, const sandbox::Status& file) {
  if ((opening.flags & O_ACCMODE) == O_WRONLY || (opening.flags & O_PATH) != 0) {
    return;
  }
  const Text<127> name = opening.path[0] == '/' ? Text<127>(opening.path) : name_of_file(fd);
  const bool lists_devices = S_ISDIR(file.mode) && name.view().starts_with("/sys");
  if (!lists_devices && !is_steady_kernel_file(name.view())) {
    host::note_input(opening.call, name.c_str());
  }
}

void note_opened(const Opening& opening, int fd, const sandbox::Status& file, bool is_kept,
                 Source source) {
  const bool is_kernels = major(file.device) == 0 && is_kernel_file(fd);
  if (is_kernels) {
    check_kernel_file(opening, fd, file);
  } else if (has_changed_elsewhere(file) && (opening.flags & O_ACCMODE) != O_WRONLY &&
             (opening.flags & (O_EXCL | O_TRUNC)) == 0 &&
             (file.size != 0 || (opening.flags & O_CREAT) == 0)) {
    report_changed_file(opening.call, fd, opening.path);
  }
  const FreeCall call(nullptr);
  OwnFile* const own = may_write(opening.flags) && !is_kernels && S_ISREG(file.mode)
                           ? &make_own_file(file)
                           : find_own_file(file.device, file.inode);
  if (own != nullptr) {
    ++own->openings;
    if ((opening.flags & (O_TRUNC | O_EXCL)) != 0) {
      own->note_write();
    }
  }
  set_descriptor(fd, {.kind = Descriptor::Kind::kFile,
                      .is_kept = is_kept,
                      .is_checked = !is_kernels && S_ISREG(file.mode),
                      .own = own,
                      .source = source});
}

// The recorded run could open it, so this one must too.
int open_anyhow(const Opening& opening, Action<int(const char*)> open, Action<int(int)> adopt) {
  int fd = open(opening.path);
  if (fd < 0 && (opening.flags & O_CREAT) != 0 && !sandbox::is_kernel_setting(opening.path)) {
    sandbox::make_way_for(opening.folder, opening.path);
    fd = open(opening.path);
  }
  return fd >= 0
             ? fd
             : adopt(memfd_create("absent", (opening.flags & O_CLOEXEC) != 0 ? MFD_CLOEXEC : 0));
}

int64_t position_of(int fd) {
  return DRTS_REAL(lseek64)(fd, 0, SEEK_CUR);
}

// Changed code reads what it has written itself.
bool is_recorded(const Descriptor& file) {
  return file.is_kept && host::has_recording() &&
         (!host::takes_inputs_only || file.own == nullptr || !file.own->is_written);
}

std::optional<ssize_t> read_for_changed_code(Source source, std::span<const iovec> buffers,
                                             int64_t offset) {
  std::optional<ssize_t> done;
  for (const iovec& buffer : buffers) {
    const std::optional<size_t> size = host::timeline::read_file(
        source, offset + done.value_or(0), {static_cast<char*>(buffer.iov_base), buffer.iov_len},
        host::scheduler.now());
    done = size ? done.value_or(0) + static_cast<ssize_t>(*size) : done;
    if (size != buffer.iov_len) {
      break;
    }
  }
  return done;
}

}  // namespace

bool keeps_files() {
  return host::running() != nullptr && host::has_recording(3);
}

Descriptor known_file(int fd) {
  if (host::running() == nullptr) {
    return {};
  }
  host::lock_runtime();
  const Descriptor file = known_descriptor(fd);
  host::unlock_runtime();
  return file;
}

Source source_of_path(int folder, const char* path) {
  const std::string_view name = path != nullptr ? path : "";
  const Source base =
      name.starts_with('/') || folder == AT_FDCWD ? Source{} : known_file(folder).source;
  return name.empty() ? base : base.part(name);
}

int open_named(const Opening& opening, Action<int(const char*)> open, Action<int(int)> adopt) {
  port::go_home();
  if (host::running() == nullptr || opening.path == nullptr) {
    return open(opening.path);
  }
  const Source source = source_of_path(opening.folder, opening.path);
  const host::Input input("the opening of a file", keeps_files(),
                          source.part("open", opening.flags & O_ACCMODE, Source::Order::kByTime));
  const int saved_errno = errno;
  const std::optional<long> recorded = input.recorded();
  if (recorded && *recorded < 0) {
    open("");  // libc then takes and frees the same memory.
    return static_cast<int>(with_errno(*recorded));
  }
  const OwnOpening own_opening;
  const int fd = recorded ? open_anyhow(opening, open, adopt) : open(opening.path);
  if (fd < 0) {
    return static_cast<int>(with_errno(input.keep(-errno)));
  }
  if (host::inputs_have_version(3)) {
    const sandbox::Status file = sandbox::status_of(fd);
    if ((recorded ? *recorded : input.keep(kind_of(opening, file))) == kFileOrFolder) {
      note_opened(opening, fd, file, recorded || host::is_recording(), source);
    }
  }
  errno = saved_errno;
  return fd;
}

ssize_t read_file(int fd, std::span<const iovec> buffers, int64_t offset, Action<ssize_t()> act) {
  const Descriptor file = known_file(fd);
  if (!is_recorded(file)) {
    const ssize_t count = act();
    if (count >= 0 && file.is_checked && file.own == nullptr &&
        has_changed_elsewhere(sandbox::status_of(fd))) {
      report_changed_file("a read", fd, nullptr);
    }
    return count;
  }
  const int saved_errno = errno;
  const int64_t position = offset >= 0 ? offset : std::max<int64_t>(position_of(fd), 0);
  const host::Input input("a read of a file", true, file.source.part("contents"));
  long count = 0;
  if (!host::takes_inputs_only) {
    count = input.result(act);
    input.note(recording::Extent{position, host::size_of(buffers)});
    host::for_each_part(buffers, count, [&](void* data, size_t size) { input.bytes(data, size); });
  } else if (const auto found =
                 read_for_changed_code(file.source.part("contents"), buffers, position)) {
    count = *found;
  } else {
    return act();
  }
  if (host::is_replaying() && count > 0 && offset < 0) {
    DRTS_REAL(lseek64)(fd, position + count, SEEK_SET);
  }
  errno = saved_errno;
  return with_errno(count);
}

// Only a failure is recorded, under the number of its write.
ssize_t write_file(int fd, Action<ssize_t()> act) {
  const Descriptor file = known_file(fd);
  if (file.own != nullptr) {
    file.own->note_write();
  }
  if (!file.is_kept || !host::has_recording() || host::takes_inputs_only) {
    return act();
  }
  const long number = writes = (writes + 1) % INT32_MAX;
  const host::Input input("a failed write to a file");
  const bool fails = input.replays() && input.is_next(number);
  const ssize_t count = fails ? -1 : act();
  if (count < 0 && (fails || !input.replays())) {
    int32_t error = errno;
    input.result([&] { return number; });
    input.value(error);
    errno = error;
  }
  return count;
}

int64_t seek_file(int fd, int whence, Action<int64_t()> act) {
  const Descriptor file = known_file(fd);
  if (!is_recorded(file) ||
      (host::takes_inputs_only && (whence == SEEK_SET || whence == SEEK_CUR))) {
    return act();
  }
  const int saved_errno = errno;
  const host::Input input("a seek in a file", true,
                          file.source.part("seek", whence, Source::Order::kByTime));
  int64_t position = 0;
  if (with_errno(input.result([&] { return (position = act()) < 0 ? -1 : 0; })) != 0) {
    return -1;
  }
  input.value(position);
  if (input.replays()) {
    DRTS_REAL(lseek64)(fd, position, SEEK_SET);
  }
  errno = saved_errno;
  return position;
}

__attribute__((noinline)) void report_changed_file(const char* call, int fd, const char* path) {
  if (host::input_mode == host::InputMode::kLive) {
    const Text<127> name = path != nullptr && *path != '\0' ? Text<127>(path) : name_of_file(fd);
    host::note_input(call, Text<159>(name.view()).append(" as another process changes it").c_str());
  }
}

__attribute__((noinline)) Text<127> name_of_file(int fd) {
  sandbox::Path path;
  sandbox::read_link(sandbox::link_of(fd).c_str(), path);
  if (sandbox::is_on) {
    sandbox::strip_folder(path);
  }
  return Text<127>(path.view());
}

DRTS_INTERCEPTOR_AS(long, lseek, int fd, long offset, int whence) {
  return static_cast<long>(seek_file(fd, whence, [&]() -> int64_t {
    return DRTS_REAL_AS(long (*)(int, long, int), "lseek")(fd, offset, whence);
  }));
}

DRTS_INTERCEPTOR_AS(int64_t, lseek64, int fd, int64_t offset, int whence) {
  return seek_file(fd, whence, [&]() -> int64_t { return DRTS_REAL(lseek64)(fd, offset, whence); });
}

}  // namespace drts::posix
