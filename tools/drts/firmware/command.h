// A QEMU command line in the place of a program.
//
// The tools run it through drts-firmware, which reads DRTS_OPTIONS, writes the trace, the summary
// and the recording, and serves a search, as the runtime in a Linux program does.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace drts::tool::firmware {

// With `drts replay --gdb`: where to stop, and then gdb's arguments, as a shell quotes them. The
// place is "tick=N", "ns=N" or "failure".
inline constexpr const char* kGdbVariable = "DRTS_FIRMWARE_GDB";

// To a search, the start of a task is a call of this name, which has no line and no object.
inline constexpr const char* kTaskStart = "its start";

bool is_qemu_command(const std::vector<std::string>& words);

// Whether it is an ELF file for 32-bit ARM, as firmware is.
bool is_arm_image(const std::string& path);

// The command that the tools run in its place. Any other stays as it is.
std::vector<std::string> through_helper(const std::vector<std::string>& words);

// Whether a file that begins with these 8 bytes is a log from a board.
bool begins_log(std::string_view bytes);

class QemuCommand {
 public:
  // Throws Error unless -kernel or a loader device names an ELF file.
  explicit QemuCommand(std::vector<std::string> words);

  const std::string& image() const { return image_; }
  // Whether it has -icount, and whether real time then has no part in the machine's.
  bool counts_instructions() const;
  bool has_steady_time() const;

  std::vector<std::string> with_image(const std::string& path) const;

 private:
  std::vector<std::string> words_;
  std::string image_;
  size_t word_ = 0;
  size_t offset_ = 0;
};

}  // namespace drts::tool::firmware
