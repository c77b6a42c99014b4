#include "posix/files/questions.h"

#include <fcntl.h>

#include "platform/real_time.h"
#include "posix/fd/cpu_files.h"
#include "posix/files/file_inputs.h"
#include "posix/files/own_files.h"
#include "sandbox/files.h"

namespace drts::posix {
namespace {

using Kind = Question::Kind;

class FileCall {
 public:
  FileCall(const Question& question, const RawCall& call, Action<long(const RawCall&)> make)
      : question_(question), call_(call), make_(make) {}

  long answer() const {
    switch (question_.kind) {
      case Kind::kFileStatus:
      case Kind::kDiskStatus:
        return give_fields();
      case Kind::kBytes:
      case Kind::kEntries:
        return give_bytes();
      case Kind::kInt:
      case Kind::kLong:
        return give_number();
      case Kind::kTest:
        return with_errno(input().result([&] { return make_for_int(); }));
      default:
        return change();
    }
  }

 private:
  int folder() const {
    return question_.file.folder >= 0 ? call_.number(question_.file.folder) : AT_FDCWD;
  }

  const char* path() const {
    const char* const given = question_.file.path >= 0 ? call_.text(question_.file.path) : nullptr;
    return given != nullptr ? given : "";
  }

  void* output() const { return call_.pointer(question_.output); }
  bool is_by_descriptor() const { return *path() == '\0' && question_.file.folder >= 0; }
  int make_for_int() const { return static_cast<int>(make_(call_)); }

  sandbox::Status status() const {
    if (is_by_descriptor()) {
      return sandbox::status_of(folder());
    }
    return sandbox::status_at(
        folder(), sandbox::Route(folder(), path(), sandbox::Use::kRead, true).path(), 0);
  }

  // What changed code has written itself, it sees as it is.
  bool is_kept() const {
    if (!keeps_files() ||
        (is_by_descriptor() && !known_file(folder()).is_kept && !known_file(folder()).outside)) {
      return false;
    }
    if (!host::takes_inputs_only) {
      return true;
    }
    const sandbox::Status file = status();
    const OwnFile* const own = find_own_file(file.device, file.inode);
    return own == nullptr || !own->is_written;
  }

  host::Input input() const {
    const auto order =
        question_.kind == Kind::kEntries ? Source::Order::kInTurn : Source::Order::kByTime;
    return host::Input(question_.name, is_kept(),
                       source_of_path(folder(), path()).part(question_.name, 0, order));
  }

  // Changed code gets the recorded outcome too: the live file may be as the recorded run left it.
  long change() const {
    const Source file = keeps_files() ? source_of_path(folder(), path()) : Source{};
    const host::Input input(question_.name, keeps_files(), file.part(question_.call));
    const std::optional<long> recorded = input.recorded();
    const long result = recorded && *recorded < 0 ? -1 : make_for_int();
    const long outcome = recorded ? *recorded : input.keep(result < 0 ? -errno : result);
    if (result >= 0 && question_.kind != Kind::kChange) {
      OwnFile& own = make_own_file(status());
      own.note_write();
      own.has_given_times = question_.kind == Kind::kSetTimes;
    }
    return with_errno(outcome);
  }

  // -1 may be an answer, and a key may be negative.
  long give_number() const {
    const host::Input from = input();
    std::array<int64_t, 2> kept{};
    from.result([&] {
      errno = 0;
      kept[0] = question_.kind == Kind::kLong ? make_(call_) : make_for_int();
      kept[1] = errno;
      return 0;
    });
    from.value(kept);
    errno = static_cast<int>(kept[1]);
    return static_cast<long>(kept[0]);
  }

  long give_bytes() const {
    const host::Input from = input();
    const long size = from.result([&] { return make_(call_); });
    const auto room = static_cast<size_t>(call_.word(question_.output + 1));
    from.bytes(output(), std::min(static_cast<size_t>(std::max(size, 0L)), room));
    return with_errno(room != 0 && size > 0 ? static_cast<long>(std::min<size_t>(size, room))
                                            : size);
  }

  void copy(Fields& fields, bool to_struct) const {
    FieldCopier copier(fields, to_struct);
    if (question_.layout == Layout::kStatTime64) {
      copier.copy_status<struct stat, 1>(output());
    } else {
      copy_fields(question_.layout, output(), copier);
    }
  }

  long give_fields() const {
    const host::Input from = input();
    Fields fields{};
    const long result = from.result([&] {
      if (make_for_int() != 0) {
        return -1;
      }
      copy(fields, false);
      if (question_.kind == Kind::kFileStatus) {
        show_virtual_times(fields);
      } else {
        check_free_space(fields);
      }
      return 0;
    });
    if (result == 0) {
      from.value(fields);
      copy(fields, true);
    }
    return with_errno(result);
  }

  // The third field counts its blocks, and a kernel's file system has none.
  void check_free_space(const Fields& fields) const {
    if (fields[2] != 0) {
      host::note_input(question_.name, "a disk, whose free space varies");
    }
  }

  // A time within the run is shown by the program's clock. Reading a file changes none.
  void show_virtual_times(Fields& fields) const {
    if (host::follows_older_rules) {
      return;
    }
    const auto time_at = [&](Field field) {
      return platform::to_nanoseconds({fields[field], static_cast<long>(fields[field + 1])});
    };
    const OwnFile* const own =
        find_own_file(static_cast<dev_t>(fields[kDevice]), static_cast<uint64_t>(fields[kInode]));
    if (own == nullptr && is_within_run(time_at(kModified)) && S_ISREG(fields[kMode])) {
      check_for_change();
    }
    const bool is_written = own != nullptr && own->is_written;
    const bool keeps_given =
        own != nullptr && own->has_given_times && time_at(kModified) != time_at(kChanged);
    const timespec shown = platform::to_timespec(
        (host::calendar_epoch + (own != nullptr ? own->changed : host::scheduler.now())).value);
    for (const Field field : {kModified, kChanged, kBorn}) {
      if ((is_written || is_within_run(time_at(field))) && (field != kModified || !keeps_given)) {
        fields[field] = shown.tv_sec;
        fields[field + 1] = shown.tv_nsec;
      }
    }
    if (!keeps_given) {
      std::copy_n(&fields[kModified], 2, &fields[kAccessed]);
    }
  }

  __attribute__((noinline)) void check_for_change() const {
    const bool may_be_input =
        is_by_descriptor() ? known_file(folder()).is_checked : !sandbox::is_kernel_setting(path());
    if (may_be_input && has_changed_elsewhere(status())) {
      report_changed_file("stat", folder(), path());
    }
  }

  const Question& question_;
  const RawCall& call_;
  Action<long(const RawCall&)> make_;
};

}  // namespace

long ask(const Question& question, RawCall call, Action<long(const RawCall&)> make) {
  const bool reads_path = question.file.path >= 0 && !question.changes();
  const CpuPath path(reads_path ? call.text(question.file.path) : nullptr);
  if (reads_path) {
    call.set_text(question.file.path, path.get());
  }
  if (question.kind == Kind::kUnrecorded || host::running() == nullptr) {
    return make(call);
  }
  const int saved_errno = errno;
  const long result = FileCall(question, call, make).answer();
  errno = result != -1 || errno == 0 ? saved_errno : errno;
  return result;
}

}  // namespace drts::posix
