#include "posix/files/device_paths.h"

#include <algorithm>

#include "posix/outside_call.h"

namespace drts::posix {

bool is_device_path(std::string_view path) {
  constexpr std::array<std::string_view, 8> kPlain{"/dev/null",   "/dev/zero",      "/dev/full",
                                                   "/dev/stdout", "/dev/stderr",    "/dev/fd/",
                                                   "/dev/shm/",   "/dev/hugepages/"};
  return path.starts_with("/dev/") &&
         std::ranges::none_of(kPlain, [&](auto plain) { return path.starts_with(plain); });
}

std::optional<long> test_for_device(RawCall call, size_t path) {
  const char* const name = call.text(path);
  if (host::replayed_version != 2 || !keeps_outside_calls() || name == nullptr ||
      !is_device_path(name)) {
    return std::nullopt;
  }
  const auto test = [&] { return static_cast<int>(call.pass_on()); };
  const int saved_errno = errno;
  if (outside_call("a test for a device", true, kAsks, test) != 0) {
    return -1;
  }
  if (test() != 0) {
    call.set_text(path, "/dev/null");
    test();
  }
  errno = saved_errno;
  return 0;
}

}  // namespace drts::posix
