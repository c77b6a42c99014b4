#include "firmware/places.h"

#include <cinttypes>

#include "support/source_line.h"
#include "support/strings.h"
#include "support/symbols.h"

namespace drts::tool::firmware {
namespace {

std::string address_text(uint32_t address) {
  return format("0x%08" PRIx32, address);
}

bool is_runtime_function(const std::string& name) {
  return name.starts_with("__drts_") || name.find("drts::") != std::string::npos;
}

std::string place_at(const Image& image, uint32_t pc) {
  // Of inlined functions, the innermost that is the user's own.
  std::string line;
  const std::vector<Symbol> frames = symbolize(image.path(), {pc}).front();
  for (const Symbol& frame : frames) {
    if (frame.line != 0 && (line.empty() || !is_installed_header(frame.file))) {
      line = place_text(frame.file, frame.line);
    }
  }
  const std::string function = image.function_at(pc);
  const std::string inside = function.empty() ? "" : ", in " + printable(function);
  return line.empty() ? address_text(pc) + inside + " (no line without -g)" : line + inside;
}

}  // namespace

std::string place_of_call(const Image& image, uint32_t return_address) {
  // Bit 0 only says Thumb, and the last halfword before it is a part of the call.
  return place_at(image, (return_address & ~1U) - 2);
}

std::string place_of_fault(const Image& image, const fw::Event& fault) {
  if ((fault.b & fw::Event::kInRuntime) != 0) {
    return place_of_call(image, fault.pc);
  }
  const std::string function = image.function_at(fault.pc);
  const std::string caller = image.function_at(fault.a & ~1U);
  const bool has_user_caller = !caller.empty() && !is_runtime_function(caller);
  if (function.empty()) {
    return address_text(fault.pc) + ", in no function" +
           (has_user_caller ? ", after the call at " + place_of_call(image, fault.a) : "");
  }
  // The hook of a volatile access calls nothing, so lr is still that of its call.
  return is_runtime_function(function) && has_user_caller ? place_of_call(image, fault.a)
                                                          : place_at(image, fault.pc);
}

}  // namespace drts::tool::firmware
