#include "firmware_flags.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/TargetParser/ARMTargetParser.h>
#include <llvm/TargetParser/Triple.h>

#include "drts/abi/firmware.h"
#include "firmware_settings.h"
#include "linker_script.h"
#include "usage_error.h"

namespace drts::wrapper {
namespace {

namespace fs = std::filesystem;
using llvm::StringRef;
using llvm::ARM::ArchKind;

// Debian's packages.
constexpr const char* kPicolibc = "/usr/lib/picolibc/arm-none-eabi";
constexpr const char* kGnuLd = "/usr/bin/arm-none-eabi-ld";
constexpr const char* kLibgccVersions = "/usr/lib/gcc/arm-none-eabi";
constexpr const char* kCxxHeaderVersions = "/usr/include/newlib/c++";

// Empty if the folder has nothing.
fs::path newest_in(const fs::path& folder) {
  fs::path newest;
  std::error_code absent;
  for (const fs::path& version : fs::directory_iterator(folder, absent)) {
    newest = StringRef(version.native()).compare_numeric(newest.native()) > 0 ? version : newest;
  }
  return newest;
}

StringRef last_value(const Arguments& arguments, StringRef flag) {
  for (StringRef word : llvm::reverse(arguments.for_clang)) {
    if (word.consume_front(flag)) {
      return word;
    }
  }
  return "";
}

ArchKind architecture(const Arguments& arguments) {
  if (const StringRef cpu = last_value(arguments, "-mcpu="); !cpu.empty()) {
    return llvm::ARM::parseCPUArch(cpu.split('+').first);
  }
  const StringRef named = last_value(arguments, "-march=").split('+').first;
  return llvm::ARM::parseArch(named.empty() ? StringRef(arguments.target).split('-').first : named);
}

// The folder of the libraries that suit the target, as GCC names it.
std::string multilib(const Arguments& arguments) {
  if (architecture(arguments) == ArchKind::ARMV7M) {
    return "thumb/v7-m/nofp";
  }
  const StringRef abi = last_value(arguments, "-mfloat-abi=");
  if (abi.empty() ? !arguments.target.ends_with("hf") : abi != "hard") {
    return "thumb/v7e-m/nofp";
  }
  return last_value(arguments, "-mfpu=") == "fpv5-d16" ? "thumb/v7e-m+dp/hard"
                                                       : "thumb/v7e-m+fp/hard";
}

bool has_own_libc(const Arguments& arguments) {
  return arguments.has({"--sysroot"});
}

bool links_libc(const Arguments& arguments) {
  return !arguments.has({"-nostdlib", "-nodefaultlibs", "-nolibc"});
}

bool links_picolibc(const Arguments& arguments) {
  return links_libc(arguments) && !has_own_libc(arguments);
}

Words linker_choice(bool is_gnu) {
  if (is_gnu) {
    return {std::string("--ld-path=") + kGnuLd, "-Wl,--no-enum-size-warning,-z,noexecstack"};
  }
  // lld would describe the functions that it drops as being at address 0, where flash may begin.
  // gdb then takes them for the code that is really there.
  Words flags;
  for (const std::string section : {"addr", "frame", "info", "line"}) {
    flags.push_back("-Wl,-z,dead-reloc-in-nonalloc=.debug_" + section + "=0xffffffff");
  }
  return flags;
}

// Calls `visit` with the word that names each linker script, and where in it the name is, until it
// returns true.
template <typename List, typename Visit>
void for_each_script(List& words, Visit visit) {
  bool is_next = false;
  for (auto& word : words) {
    const bool is_list = word.starts_with("-Wl,");
    for (size_t begin = is_list ? 4 : 0; begin < word.size() && word != "-Xlinker";) {
      const size_t end = is_list ? std::min(word.find(',', begin), word.size()) : word.size();
      StringRef part = StringRef(word).slice(begin, end);
      const bool is_address =
          part.starts_with("-Ttext") || part.starts_with("-Tdata") || part.starts_with("-Tbss");
      const bool is_flag = !is_next && (!is_address || part.ends_with(".ld")) &&
                           (part.consume_front("-T") || part.consume_front("--script"));
      if (is_flag) {
        part.consume_front("=");
      }
      if ((is_flag || is_next) && !part.empty() && visit(word, end - part.size(), part.size())) {
        return;
      }
      is_next = is_flag && part.empty();
      begin = end + 1;
    }
  }
}

}  // namespace

bool is_firmware(const Arguments& arguments) {
  const llvm::Triple triple(llvm::Triple::normalize(arguments.target));
  if (!(triple.isARM() || triple.isThumb()) || triple.isOSLinux()) {
    if (const std::string_view option = arguments.settings.firmware_option(); !option.empty()) {
      throw UsageError(std::string(option) +
                       " is for firmware, with a target such as --target=thumbv7em-none-eabi");
    }
    return false;
  }
  if (!llvm::is_contained({ArchKind::ARMV7M, ArchKind::ARMV7EM}, architecture(arguments))) {
    throw UsageError(
        "firmware must be for a Cortex-M3, M4 or M7: use --target=thumbv7m-none-eabi, "
        "thumbv7em-none-eabi or thumbv7em-none-eabihf");
  }
  return true;
}

Words firmware_compile_flags(const Arguments& arguments) {
  Words flags{"-Xclang", "-mllvm", "-Xclang",
              "-drts-poll-bound=" + std::to_string(poll_bound(arguments.settings))};
  // Otherwise a poll's call goes right after its loop, whose exit must then jump over it.
  llvm::append_range(flags, Words{"-Xclang", "-mllvm", "-Xclang", "-force-loop-cold-block"});
  if (has_own_libc(arguments) || arguments.has({"-nostdinc", "-nostdlibinc"})) {
    return flags;
  }
  // Last, so that the headers of the user's own libc win.
  llvm::append_range(flags, Words{"-idirafter", fs::path(kPicolibc) / "include"});
  if (const fs::path headers = newest_in(kCxxHeaderVersions); !headers.empty()) {
    llvm::append_range(flags, Words{"-stdlib++-isystem", headers, "-stdlib++-isystem",
                                    headers / "arm-none-eabi" / multilib(arguments)});
  }
  return flags;
}

Words firmware_arguments(const Arguments& arguments) {
  Words words = arguments.for_clang;
  if (!arguments.links()) {
    return words;
  }
  // firmware_link_flags does what these ask, and clang would warn that it has not.
  std::erase_if(words, [](const std::string& word) {
    return llvm::is_contained({"-nostartfiles", "-nodefaultlibs", "-nolibc", "-nostdlib++"}, word);
  });
  if (links_picolibc(arguments)) {
    std::erase(words, "-lc");  // It must come after the library that has drts's `raise`.
  }
  std::string first;
  bool has_room = false;
  for_each_script(words, [&](std::string& word, size_t begin, size_t size) {
    const std::string path = word.substr(begin, size);
    first = first.empty() ? path : first;
    const std::optional<std::string> usable = script_with_room(path, arguments.for_clang);
    word.replace(begin, size, usable.value_or(path));
    return has_room = usable.has_value();
  });
  if (!has_room && !first.empty()) {
    throw UsageError("cannot tell where the linker script '" + first +
                     "' has RAM for drts; add a section that start-up code leaves alone, as in\n"
                     "  .drts (NOLOAD) : { *(" +
                     abi::firmware::kRamSection + ") } > RAM");
  }
  return words;
}

Words firmware_link_flags(const Arguments& arguments, const fs::path& prefix, bool is_cxx) {
  if (!arguments.links()) {
    return {};
  }
  const fs::path folder = prefix / "lib/drts/firmware";
  if (!fs::exists(folder / "libdrts_firmware.a")) {
    throw UsageError(
        "the firmware runtime has not been built; run 'tools/dev build', or configure drts with "
        "-DDRTS_BUILD_FIRMWARE=ON");
  }
  Words flags{"--start-no-unused-arguments", "-nostdlib"};
  const auto add = [&](const Words& words) { llvm::append_range(flags, words); };
  add(settings_macros(arguments.settings));
  add({"-x", "assembler-with-cpp", folder / "settings.S", "-x", "none"});

  const bool is_bare = arguments.has({"-nostdlib"});
  const bool has_libc = links_libc(arguments);
  const bool has_semihosting = llvm::is_contained(arguments.for_clang, "-lsemihost");
  const fs::path libraries = fs::path(kPicolibc) / "lib" / multilib(arguments);
  bool has_script = false;
  bool is_for_gnu_ld = false;
  for_each_script(arguments.for_clang, [&](const std::string& word, size_t begin, size_t size) {
    has_script = true;
    return is_for_gnu_ld = needs_gnu_ld(word.substr(begin, size), arguments.for_clang);
  });
  if (!has_own_libc(arguments)) {
    if (has_libc && !fs::exists(libraries)) {
      throw UsageError(
          "firmware needs a libc: install picolibc-arm-none-eabi, or name yours with --sysroot");
    }
    add({"-L" + libraries.string(), "-L" + (fs::path(kPicolibc) / "lib").string()});
    if (!is_bare && !arguments.has({"-nostartfiles"})) {
      // With semihosting there is a host to take main's status.
      add({libraries / (has_semihosting ? "crt0-hosted.o" : "crt0.o")});
      if (!has_script) {
        is_for_gnu_ld = true;
        add({"-T", fs::path(kPicolibc) / "lib" / (is_cxx ? "picolibcpp.ld" : "picolibc.ld")});
      }
    }
  }
  if (arguments.has({"-fuse-ld", "--ld-path"})) {
    const StringRef path = last_value(arguments, "--ld-path=");
    is_for_gnu_ld = !(path.empty() ? last_value(arguments, "-fuse-ld=") : path).contains("lld");
  } else {
    add(linker_choice(is_for_gnu_ld));
  }
  const fs::path gcc = newest_in(kLibgccVersions);
  if (!gcc.empty()) {
    add({"-L" + (gcc / multilib(arguments)).string()});
  }
  add({"-Wl,--wrap=sys_semihost_exit,--wrap=sys_semihost_exit_extended,--target2=rel",
       "-Wl,--start-group", folder / "libdrts_firmware.a"});
  const bool has_picolibc = links_picolibc(arguments);
  if (has_picolibc) {
    add({folder / "libdrts_libc_raise.a"});
    if (is_for_gnu_ld) {
      add({"-Wl,--wrap=raise"});
    }
  }
  if (has_libc) {
    if (is_cxx && !arguments.has({"-nostdlib++"})) {
      add({"-lstdc++"});
    }
    add({"-lc", "-lm"});
    if (has_semihosting) {
      add({"-lsemihost"});
    }
  }
  if (last_value(arguments, "--rtlib=") != "compiler-rt" && !gcc.empty()) {
    add({"-lgcc"});
  }
  add({"-Wl,--end-group"});
  if (has_picolibc) {
    add({folder / "libdrts_libc_defaults.a"});
  }
  add({"--end-no-unused-arguments"});
  return flags;
}

}  // namespace drts::wrapper
