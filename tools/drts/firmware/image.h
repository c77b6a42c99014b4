// The ELF file of firmware that drts-clang has linked.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "drts/abi/abi.h"
#include "drts/abi/firmware.h"

namespace drts::tool::firmware {

namespace fw = abi::firmware;

struct Site {
  std::string file;
  std::string object;
  uint32_t line = 0;
  abi::Access access = abi::Access::kNone;
  bool is_resume = false;

  // As abi::Site::id.
  uint64_t id() const;
};

// One way in which its objects were built.
struct Module {
  uint32_t poll_bound;
  abi::Counter counter;
  abi::Preempt preempt;
  std::string weights;

  friend bool operator==(const Module&, const Module&) = default;
};

// Throws Error if the file has no runtime of this version of drts.
class Image {
 public:
  explicit Image(const std::string& path);

  const std::string& path() const { return path_; }
  const fw::Settings& settings() const { return settings_; }
  const std::vector<Module>& modules() const { return modules_; }

  // The file's bytes, with other settings.
  std::string with(const fw::Settings& settings) const;

  // Of the call that returns to `pc`. Null if it is not known.
  const Site* site_at(uint32_t pc) const;
  // Of the asm statement in which an exception was taken at `pc`.
  const Site* statement_at(uint32_t pc) const;
  // Empty if it is not known.
  std::string function_at(uint32_t pc) const;

  int64_t ns_of(int64_t cycles) const { return fw::ns_in(cycles, settings_.cpu_hz); }
  int64_t cycles_of(int64_t ns) const { return fw::cycles_in(ns, settings_.cpu_hz); }
  // Wcei::rate, from a Model::rate.
  int64_t rate_per_ns(int64_t rate) const {
    return std::clamp<int64_t>(cycles_of(rate), 1, Wcei::kMaxRate);
  }

 private:
  struct Function {
    std::string name;
    uint64_t size;
    bool is_weak;
  };

  void read_notes(std::string_view notes);

  std::string path_;
  std::string bytes_;
  size_t settings_offset_ = 0;
  fw::Settings settings_{};
  std::vector<Module> modules_;
  std::map<uint32_t, Site> sites_;
  std::map<uint32_t, Function> functions_;
};

}  // namespace drts::tool::firmware
