#include "link_flags.h"

#include "installation.h"

namespace drts::wrapper {

std::vector<std::string> link_flags(const Arguments& arguments,
                                    const std::filesystem::path& prefix) {
  std::vector<std::string> flags;
  const auto add_for_linker = [&](std::initializer_list<std::string> words) {
    for (const std::string& word : words) {
      flags.insert(flags.end(), {"-Xlinker", word});
    }
  };

  if (arguments.links_program) {
    flags.emplace_back("-pthread");
    add_for_linker({"--whole-archive", find_archive("libdrts_rt.a", arguments.target, prefix),
                    "--no-whole-archive"});
    // libc's names are exported as it is. These others must be too, for libraries loaded later.
    add_for_linker({"--export-dynamic-symbol=__drts_*", "--export-dynamic-symbol=drts_*",
                    "--export-dynamic-symbol=__cxa_guard_*"});
  }
  if (arguments.has_portable_libm && (arguments.links_program || arguments.links_library)) {
    // Whole, so that it wins wherever the user's -lm is. It leaves the exact functions to libm.
    add_for_linker({"--whole-archive", find_archive("libdrts_math.a", arguments.target, prefix),
                    "--no-whole-archive", "-lm"});
  }
  return flags;
}

}  // namespace drts::wrapper
