#include "posix/prebuilt/patch.h"

#if defined(__x86_64__)

#include <dlfcn.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "platform/real_function.h"
#include "posix/prebuilt/models.h"

namespace drts::posix {
namespace {

using Code = std::span<const uint8_t>;
using platform::x86::Instruction;
using Kind = Instruction::Kind;

constexpr size_t kJumpSize = 5;
constexpr uintptr_t kPage = 4096;

struct Placed {
  const uint8_t* at = nullptr;
  Instruction instruction;
  bool is_target = false;

  const uint8_t* end() const { return at + instruction.size; }
};

// The instruction, in the middle of those around it.
constexpr size_t kReach = 4;
using Neighbours = std::array<Placed, 2 * kReach + 1>;

struct Stub {
  const Stub* earlier;
  uint8_t* replaced;
  std::array<uint8_t, kJumpSize> original;
  const void* return_address;  // For unwinding.
  void (*entry)();
  std::array<uint8_t, 216> code;
};

constexpr size_t kStubsPerPad = 256;
constinit std::span<Stub> pad;
constinit const Stub* latest = nullptr;

Neighbours neighbours_of(Code function, const uint8_t* wanted) {
  Neighbours near{};
  for_each_instruction(function, [&](const uint8_t* at, const Instruction& instruction) {
    if (near[kReach].at != wanted) {
      std::shift_left(near.begin(), near.end(), 1);
      near.back() = {at, instruction};
    }
  });
  while (near[kReach].at != wanted) {
    std::shift_left(near.begin(), near.end(), 1);
    near.back() = {};
  }
  for_each_instruction(function, [&](const uint8_t* at, const Instruction& instruction) {
    for (Placed& each : near) {
      each.is_target |=
          instruction.has_target() && at + instruction.size + instruction.distance == each.at;
    }
  });
  return near;
}

// Nothing may jump into it, and only its last instruction may leave it. What comes before the
// instruction is preferred: after it, an entry in a table of jumps may lead.
std::span<const Placed> choose_window(const Neighbours& near) {
  const auto size_of = [&](size_t first, size_t last) {
    return static_cast<size_t>(near[last].end() - near[first].at);
  };
  size_t first = kReach;
  size_t last = kReach;
  while (size_of(first, last) < kJumpSize && first > 0 && !near[first].is_target &&
         near[first - 1].at != nullptr && near[first - 1].instruction.kind == Kind::kPlain) {
    --first;
  }
  while (size_of(first, last) < kJumpSize && last + 1 < near.size() &&
         near[last + 1].at != nullptr && !near[last + 1].is_target &&
         (last == kReach || near[last].instruction.kind == Kind::kPlain) &&
         std::ranges::count(std::array{Kind::kPlain, Kind::kBranch, Kind::kReturn},
                            near[last + 1].instruction.kind) != 0) {
    ++last;
  }
  return size_of(first, last) >= kJumpSize ? std::span(near).subspan(first, last - first + 1)
                                           : std::span<const Placed>();
}

bool is_near(const void* a, const void* b) {
  constexpr int64_t kMost = int64_t{1} << 30;
  return std::abs(std::bit_cast<int64_t>(a) - std::bit_cast<int64_t>(b)) < kMost;
}

// Linux puts it beside the libraries. For the executable it must be asked.
Stub* take_stub(const uint8_t* at) {
  constexpr size_t kBytes = kStubsPerPad * sizeof(Stub);
  for (uintptr_t tries = 0; (pad.empty() || !is_near(pad.data(), at)) && tries < 64; ++tries) {
    const uintptr_t hint =
        tries == 0 ? 0 : (reinterpret_cast<uintptr_t>(at) & -kBytes) - tries * tries * kBytes;
    void* const pages = DRTS_REAL(mmap64)(std::bit_cast<void*>(hint), kBytes, PROT_READ | PROT_EXEC,
                                          MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages != MAP_FAILED && is_near(pages, at)) {
      pad = {static_cast<Stub*>(pages), kStubsPerPad};
    } else if (pages != MAP_FAILED) {
      DRTS_REAL(munmap)(pages, kBytes);
    }
  }
  return !pad.empty() && is_near(pad.data(), at) ? std::exchange(pad, pad.subspan(1)).data()
                                                 : nullptr;
}

// The pages stay executable, since this very code may lie in them.
bool write_code(void* to, const void* from, size_t size) {
  void* const page = std::bit_cast<void*>(reinterpret_cast<uintptr_t>(to) & -kPage);
  const size_t span = static_cast<char*>(to) + size - static_cast<char*>(page);
  if (mprotect(page, span, PROT_READ | PROT_WRITE | PROT_EXEC) != 0) {
    return false;
  }
  std::memcpy(to, from, size);
  return mprotect(page, span, PROT_READ | PROT_EXEC) == 0;
}

// Writes to `room` what is to run at `place`.
class Assembler {
 public:
  Assembler(uint8_t* room, const uint8_t* place) : room_(room), place_(place) {}

  void add(Code bytes) {
    room_ = std::ranges::copy(bytes, room_).out;
    place_ += bytes.size();
  }

  void add(std::initializer_list<uint8_t> bytes) { add(Code(bytes.begin(), bytes.size())); }

  void add(std::initializer_list<uint8_t> opcode, int32_t operand) {
    add(opcode);
    add(std::bit_cast<std::array<uint8_t, sizeof operand>>(operand));
  }

  void add_relative(std::initializer_list<uint8_t> opcode, const void* target) {
    add(opcode, static_cast<int32_t>(static_cast<const uint8_t*>(target) -
                                     (place_ + opcode.size() + sizeof(int32_t))));
  }

 private:
  uint8_t* room_;
  const uint8_t* place_;
};

void add_call_of_model(Assembler& out, const Stub& place, const Instruction& instruction) {
  out.add({0x48, 0x8d, 0xa4, 0x24}, -kRedZone);           // lea -128(%rsp), %rsp
  out.add_relative({0xff, 0x35}, &place.return_address);  // push
  out.add({0x68}, pack_for_model(instruction));           // push
  out.add_relative({0xff, 0x15}, &place.entry);           // call
  out.add({0x48, 0x8d, 0xa4, 0x24}, kRedZone + 16);       // lea 144(%rsp), %rsp
  if (instruction.kind == Kind::kSystemCall) {
    out.add({0xe3, 0x02, 0x0f, 0x05});  // Unless %rcx is 0: syscall
  }
}

bool install(const Stub& stub) {
  std::array<uint8_t, kJumpSize> jump{};
  Assembler(jump.data(), stub.replaced).add_relative({0xe9}, stub.code.data());
  return write_code(stub.replaced, jump.data(), jump.size());
}

}  // namespace

bool patch(Code function, const uint8_t* at) {
  const Neighbours near = neighbours_of(function, at);
  const std::span<const Placed> window = choose_window(near);
  Stub* const place = !window.empty() ? take_stub(at) : nullptr;
  if (place == nullptr) {
    return false;
  }
  Stub stub{
      latest, const_cast<uint8_t*>(window.front().at), {}, near[kReach].end(), entry_of_models(),
      {}};
  std::copy_n(stub.replaced, kJumpSize, stub.original.begin());
  Assembler out(stub.code.data(), place->code.data());
  for (const Placed& each : window) {
    if (each.at == at) {
      add_call_of_model(out, *place, each.instruction);
    } else if (each.instruction.kind == Kind::kBranch) {
      out.add_relative({0x0f, static_cast<uint8_t>(0x80 | each.instruction.detail)},
                       each.end() + each.instruction.distance);
    } else {
      out.add(Code(each.at, each.end()));
    }
  }
  out.add_relative({0xe9}, window.back().end());

  // The rest becomes no-ops, so that the function can still be read from its start.
  std::array<uint8_t, 32> filler{};
  filler.fill(0x90);
  const size_t rest = window.back().end() - stub.replaced - kJumpSize;
  if (!write_code(place, &stub, sizeof stub) || !install(*place)) {
    return false;
  }
  latest = place;
  return rest == 0 || write_code(stub.replaced + kJumpSize, filler.data(), rest);
}

void restore_patches() {
  for (const Stub* stub = latest; stub != nullptr; stub = stub->earlier) {
    if (dl_find_object module{};
        _dl_find_object(stub->replaced, &module) == 0 &&
        std::ranges::equal(stub->original, Code(stub->replaced, kJumpSize))) {
      install(*stub);
    }
  }
}

}  // namespace drts::posix

#else

void drts::posix::restore_patches() {}

#endif
