#include "posix/fd/cpu_files.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <climits>

#include "drts/format/number.h"
#include "host/cpus.h"
#include "host/input_mode.h"
#include "output/message.h"
#include "platform/no_cancellation.h"
#include "platform/real_function.h"
#include "sandbox/kernel.h"

namespace drts::posix {
namespace {

constexpr auto kLists = std::to_array<std::string_view>({"/sys/devices/system/cpu/online",
                                                         "/sys/devices/system/cpu/possible",
                                                         "/sys/devices/system/cpu/present"});

// What a line of /proc/cpuinfo says for one of the cores of a single package, if it tells them
// apart.
std::optional<int> value_for(std::string_view key, int cpu) {
  constexpr auto kOwn =
      std::to_array<std::string_view>({"processor", "core id", "apicid", "initial apicid", "hart"});
  if (std::ranges::count(kOwn, key) != 0) {
    return cpu;
  }
  if (key == "siblings" || key == "cpu cores") {
    return host::cpus::shown();
  }
  return key == "physical id" ? std::optional(0) : std::nullopt;
}

// In place of the present one, where that varies. Nothing where Linux does not scale it.
std::optional<int> highest_megahertz() {
  std::array<char, 16> text{};
  const int fd =
      sandbox::open_file("/sys/devices/system/cpu/cpu0/cpufreq/cpuinfo_max_freq", O_RDONLY);
  platform::system_call(SYS_read, fd, text.data(), text.size() - 1);
  platform::system_call(SYS_close, fd);
  const std::optional<int64_t> kilohertz = parse_integer(trim(text.data()), 1, INT_MAX);
  return kilohertz ? std::optional(static_cast<int>(*kilohertz / 1000)) : std::nullopt;
}

// Describes each of the shown CPUs as the machine's first.
void write_descriptions(int real, int shown) {
  std::array<char, 8192> buffer{};
  size_t size = 0;
  for (ssize_t part = 1; part > 0 && size < buffer.size(); size += std::max<ssize_t>(part, 0)) {
    part = DRTS_REAL(read)(real, buffer.data() + size, buffer.size() - size);
  }
  const std::string_view all(buffer.data(), size);
  for (int cpu = 0; cpu < host::cpus::shown(); ++cpu) {
    for (std::string_view rest = slice(all, 0, all.find("\n\n")); !rest.empty();) {
      const std::string_view line = slice(rest, 0, rest.find('\n'));
      const std::string_view key = slice(line, 0, line.find(':'));
      const std::optional<int> value =
          trim(key) == "cpu MHz" ? highest_megahertz() : value_for(trim(key), cpu);
      output::write_all(shown, value ? key : line);
      output::write_all(shown, value ? Text<15>().format(": %d\n", *value).view() : "\n");
      rest = slice(rest, line.size() + 1);
    }
    output::write_all(shown, "\n");
  }
}

}  // namespace

std::optional<int> cpu_named(std::string_view name) {
  const bool has_number =
      name.starts_with("cpu") && name.find_first_not_of("0123456789", 3) == std::string_view::npos;
  const std::optional<int64_t> number =
      has_number ? parse_integer(slice(name, 3), 0, INT_MAX) : std::nullopt;
  return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

CpuPath::CpuPath(const char* path) : given_(path) {
  const std::string_view whole = path != nullptr ? path : "";
  if (!whole.starts_with(kCpuFolder) || host::follows_older_rules) {
    return;
  }
  const size_t end = whole.find('/', kCpuFolder.size() + 1);
  const std::optional<int> cpu = cpu_named(slice(whole, kCpuFolder.size() + 1, end));
  if (cpu && (*cpu >= host::cpus::shown() ||
              sandbox::status_of(Text<63>(slice(whole, 0, end)).c_str()).mode == 0)) {
    other_.append(kCpuFolder)
        .append(*cpu < host::cpus::shown() ? "/cpu0" : "/none")
        .append(slice(whole, end));
  }
}

void show_own_cpus(const char* path, int fd) {
  const bool is_list = fd >= 0 && std::ranges::count(kLists, path) != 0;
  if (fd < 0 || (!is_list && std::string_view(path) != "/proc/cpuinfo")) {
    return;
  }
  const platform::NoCancellation no_cancellation;
  const int shown = memfd_create("cpus", MFD_CLOEXEC);
  if (shown < 0) {
    return;
  }
  if (is_list) {
    output::write_all(shown, Text<15>().format("0-%d\n", host::cpus::shown() - 1).view());
  } else {
    write_descriptions(fd, shown);
  }
  DRTS_REAL(lseek64)(shown, 0, SEEK_SET);
  sandbox::replace_descriptor(fd, shown);
}

}  // namespace drts::posix
