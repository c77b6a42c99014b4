#include "posix/prebuilt/redirection.h"

#if defined(__x86_64__)

#include <emmintrin.h>
#include <link.h>

#include <bit>
#include <cstring>
#include <utility>

#include "host/input_mode.h"
#include "host/repeatability.h"
#include "platform/call_chain.h"
#include "platform/real_function.h"
#include "platform/sanitizer.h"
#include "platform/system_call.h"
#include "posix/prebuilt/patch.h"

// libgcc's, which finds the unwind entry for an address.
struct UnwindBases {
  void* text;
  void* data;
  const uint8_t* function;
};
extern "C" const int32_t* _Unwind_Find_FDE(const void* address, UnwindBases* bases);

extern "C" void __drts_unmodelled(const drts::abi::Site* site);

namespace drts::posix {
namespace {

using Code = std::span<const uint8_t>;
using platform::x86::Instruction;

constinit unsigned long long modules_added = 0;

// Hashes of the modules that have been searched. One that was unloaded may come back at its place.
constinit std::array<uint64_t, 1024> searched{};

// Whether the bytes could be such an instruction, if one begins there.
bool looks_like_escape(Code code) {
  constexpr size_t kMarkOffset = 5;
  int32_t mark = 0;
  std::memcpy(&mark, code.data() + std::min(kMarkOffset, code.size()),
              code.size() >= kMarkOffset + sizeof mark ? sizeof mark : 0);
  const std::optional<Instruction> instruction = platform::x86::decode(code);
  return instruction && instruction->escapes() && mark != platform::kOwnCallMark;
}

// Each begins with 0f and one of four bytes. This is the only part that reads all the code.
template <typename Visit>
void for_each_candidate(Code code, Visit visit) {
  constexpr size_t kWidth = sizeof(__m128i);
  const auto load = [&](size_t at) {
    return _mm_loadu_si128(reinterpret_cast<const __m128i*>(code.data() + at));
  };
  const auto is = [](__m128i bytes, int value) {
    return _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(static_cast<char>(value))));
  };
  for (size_t at = 0; at + 1 < code.size(); at += kWidth) {
    unsigned hits = 0xffff;
    if (at + kWidth < code.size()) {
      const __m128i second = load(at + 1);
      hits = static_cast<unsigned>(is(load(at), 0x0f) & (is(second, 0x05) | is(second, 0x31) |
                                                         is(second, 0x01) | is(second, 0xc7)));
    }
    for (; hits != 0; hits &= hits - 1) {
      if (const size_t place = at + std::countr_zero(hits);
          place < code.size() && code[place] == 0x0f && looks_like_escape(code.subspan(place))) {
        visit(code.data() + place);
      }
    }
  }
}

// Empty if it has no unwind entry of the usual form: only such a one tells code from data.
Code function_at(const uint8_t* address) {
  UnwindBases bases{};
  const int32_t* const entry = _Unwind_Find_FDE(address, &bases);
  const bool is_usual =
      entry != nullptr && reinterpret_cast<const uint8_t*>(entry + 2) + entry[2] == bases.function;
  return is_usual ? Code(bases.function, static_cast<size_t>(entry[3])) : Code();
}

struct Escape {
  const uint8_t* at;
  Instruction::Kind kind;
};

// The instruction to replace, if the candidate is part of one. There is none in a function with
// bytes that are no instruction, or in one that calls __drts_unmodelled: the pass has seen that,
// and the call reports the line. In a library such a call goes through a table, so there the
// instruction is both reported and replaced.
std::optional<Escape> find_escape(Code function, const uint8_t* candidate) {
  std::optional<Escape> escape;
  bool is_reported = false;
  const bool is_all_code =
      for_each_instruction(function, [&](const uint8_t* at, const Instruction& instruction) {
        const uint8_t* const end = at + instruction.size;
        if (instruction.escapes() && at <= candidate && candidate < end) {
          escape = {at, instruction.kind};
        }
        is_reported |=
            instruction.kind == Instruction::Kind::kCall &&
            end + instruction.distance == reinterpret_cast<const uint8_t*>(__drts_unmodelled);
      });
  return is_all_code && !is_reported ? escape : std::nullopt;
}

void search(Code code, std::string_view name) {
  for_each_candidate(code, [&](const uint8_t* candidate) {
    const Code function = function_at(candidate);
    const std::optional<Escape> escape = find_escape(function, candidate);
    if (escape && !patch(function, escape->at)) {
      host::mark_unrepeatable(
          Text<255>()
              .format("%.*s has an instruction that %s, which drts could not replace",
                      DRTS_TEXT(name),
                      escape->kind == Instruction::Kind::kSystemCall
                          ? "enters the kernel"
                          : "gives other values in every run")
              .c_str());
    }
  });
}

}  // namespace

void redirect_prebuilt_code() {
  if (host::follows_older_rules) {
    return;
  }
  const int saved_errno = errno;
  const unsigned long long before = modules_added;
  DRTS_REAL(dl_iterate_phdr)(
      [](dl_phdr_info* info, size_t /*size*/, void* given) {
        modules_added = info->dlpi_adds;
        if (modules_added == *static_cast<const unsigned long long*>(given)) {
          return 1;
        }
        // A sanitizer's own system calls are in the executable.
        const std::string_view name = base_name(info->dlpi_name);
        if (name.empty() ? platform::has_sanitizer() : platform::is_system_library(name)) {
          return 0;
        }
        const uint64_t key = hash_text(info->dlpi_name) ^ info->dlpi_addr;
        const bool is_known = std::exchange(searched[key % searched.size()], key) == key;
        for (const ElfW(Phdr) & segment : std::span(info->dlpi_phdr, info->dlpi_phnum)) {
          if (segment.p_type == PT_LOAD && (segment.p_flags & PF_X) != 0 &&
              (!is_known || (info->dlpi_subs != 0 && !name.empty()))) {
            search({std::bit_cast<const uint8_t*>(info->dlpi_addr + segment.p_vaddr),
                    segment.p_filesz},
                   name.empty() ? "the program" : name);
          }
        }
        return 0;
      },
      const_cast<unsigned long long*>(&before));
  errno = saved_errno;
}

}  // namespace drts::posix

#else

void drts::posix::redirect_prebuilt_code() {}

#endif
