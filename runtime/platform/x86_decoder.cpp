#include "platform/x86_decoder.h"

#include <algorithm>
#include <string_view>

namespace drts::platform::x86 {
namespace {

using Kind = Instruction::Kind;

// What follows each opcode:
//   . nothing     m a ModRM     b that and a byte     z that and a word     t, T: b or z for `test`
//   1, 2, 3 so many bytes       w a word              v a whole operand     a an address
//   j, J a short or near target p it is a prefix      r it is REX           * another map
//   x it is invalid
constexpr std::string_view kFirstMap =
    "mmmm1wxxmmmm1wx*"
    "mmmm1wxxmmmm1wxx"
    "mmmm1wpxmmmm1wpx"
    "mmmm1wpxmmmm1wpx"
    "rrrrrrrrrrrrrrrr"
    "................"
    "xx*mppppwz1b...."
    "jjjjjjjjjjjjjjjj"
    "bzxbmmmmmmmmmmmm"
    "..........x....."
    "aaaa....1w......"
    "11111111vvvvvvvv"
    "bb2.**bz3.2..1x."
    "mmmmxxx.mmmmmmmm"
    "jjjj1111JJxj...."
    "p.pp..tT......mm";
constexpr std::string_view kSecondMap =
    "mmmmx.....x.xm.b"
    "mmmmmmmmmmmmmmmm"
    "mmmmxxxxmmmmmmmm"
    "......x.*x*xxxxx"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "bbbbmmm.mmxxmmmm"
    "JJJJJJJJJJJJJJJJ"
    "mmmmmmmmmmmmmmmm"
    "...mbmmm...mbmmm"
    "mmmmmmmmmmbmmmmm"
    "mmbmbbbm........"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm";
static_assert(kFirstMap.size() == 256 && kSecondMap.size() == 256);

class Decoder {
 public:
  explicit Decoder(std::span<const uint8_t> code) : code_(code) {}

  std::optional<Instruction> decode() {
    constexpr size_t kLongest = 15;
    read_opcode();
    const char form = map_ == 0   ? kFirstMap[opcode_]
                      : map_ == 1 ? kSecondMap[opcode_]
                      : map_ == 3 ? 'b'
                                  : 'm';
    if (std::string_view("mbztT").find(form) != std::string_view::npos) {
      read_modrm();
    }
    read_rest(form);
    if (std::string_view("xpr*").find(form) != std::string_view::npos ||
        at_ > std::min(code_.size(), kLongest)) {
      return std::nullopt;
    }
    classify(form);
    result_.size = static_cast<uint8_t>(at_);
    return result_;
  }

 private:
  uint8_t next() { return at_++ < code_.size() ? code_[at_ - 1] : 0; }
  int middle() const { return modrm_ >> 3 & 7; }
  size_t word() const { return result_.operand_bytes == 2 ? 2 : 4; }

  void read_opcode() {
    for (opcode_ = next(); kFirstMap[opcode_] == 'p' || kFirstMap[opcode_] == 'r';
         opcode_ = next()) {
      rex_ = kFirstMap[opcode_] == 'r' ? opcode_ : 0;
      result_.operand_bytes = opcode_ == 0x66 ? 2 : result_.operand_bytes;
      has_short_address_ |= opcode_ == 0x67;
      has_repeat_ |= opcode_ == 0xf3;
    }
    result_.operand_bytes = (rex_ & 8) != 0 ? 8 : result_.operand_bytes;
    if (opcode_ == 0x0f) {
      opcode_ = next();
      map_ = opcode_ == 0x38 ? 2 : opcode_ == 0x3a ? 3 : 1;
      opcode_ = map_ != 1 ? next() : opcode_;
    } else if (kFirstMap[opcode_] == '*') {
      // The two forms of VEX, and EVEX.
      const uint8_t first = next();
      map_ = opcode_ == 0xc5 ? 1 : std::max(first & 7, 1);
      at_ += opcode_ == 0xc5 ? 0 : opcode_ == 0xc4 ? 1 : 2;
      opcode_ = next();
      is_vector_ = true;
      // These have no operands, or a target, only without that prefix.
      if (map_ == 1 && opcode_ != 0x77 && kSecondMap[opcode_] != 'b') {
        map_ = 2;
      }
    }
  }

  void read_modrm() {
    modrm_ = next();
    const int mode = modrm_ >> 6;
    const int base = mode != 3 && (modrm_ & 7) == 4 ? next() & 7 : modrm_ & 7;
    at_ += mode == 1 ? 1 : mode == 2 || (mode == 0 && base == 5) ? 4 : 0;
    if (mode == 0 && (modrm_ & 7) == 5) {
      result_.kind = Kind::kFixed;
    }
  }

  void read_rest(char form) {
    const bool is_test = (form == 't' || form == 'T') && middle() < 2;
    if (form == 'j') {
      result_.distance = static_cast<int8_t>(next());  // NOLINT(bugprone-signed-char-misuse)
    } else if (form == 'J') {
      uint32_t bits = 0;
      for (int shift = 0; shift < 32; shift += 8) {
        bits |= uint32_t{next()} << shift;
      }
      result_.distance = static_cast<int32_t>(bits);
    } else if (form >= '1' && form <= '3') {
      at_ += static_cast<size_t>(form - '0');
    } else if (form == 'b' || (form == 't' && is_test)) {
      at_ += 1;
    } else if (form == 'z' || form == 'w' || is_test) {
      at_ += word();
    } else if (form == 'v') {
      at_ += result_.operand_bytes;
    } else if (form == 'a') {
      at_ += has_short_address_ ? 4 : 8;
    }
  }

  Kind kind_in_first_map(char form) const {
    const bool is_indirect = opcode_ == 0xff && middle() >= 2 && middle() <= 5;
    if (form == 'j' || form == 'J') {
      return opcode_ == 0xe8 ? Kind::kCall : opcode_ < 0x80 ? Kind::kBranch : Kind::kJump;
    }
    return opcode_ == 0xc3 ? Kind::kReturn
           : is_indirect || opcode_ == 0xc2 || (opcode_ >= 0xca && opcode_ <= 0xcf) ||
                   opcode_ == 0xf4
               ? Kind::kFixed
               : result_.kind;
  }

  Kind kind_in_second_map(char form) const {
    if (opcode_ == 0xc7 && modrm_ >> 6 == 3 && middle() >= 6 && !has_repeat_) {
      return Kind::kReadRandom;
    }
    return form == 'J'                          ? Kind::kBranch
           : opcode_ == 0x05                    ? Kind::kSystemCall
           : opcode_ == 0x31                    ? Kind::kReadCounter
           : opcode_ == 0x01 && modrm_ == 0xf9  ? Kind::kReadCounterAndCpu
           : opcode_ == 0x0b || opcode_ == 0x1e ? Kind::kFixed  // ud2 and endbr64
                                                : result_.kind;
  }

  void classify(char form) {
    if (map_ <= 1 && !is_vector_) {
      result_.kind = map_ == 0 ? kind_in_first_map(form) : kind_in_second_map(form);
    }
    result_.detail = static_cast<uint8_t>(
        result_.kind == Kind::kReadRandom ? (rex_ & 1) << 3 | (modrm_ & 7) : opcode_ & 15);
  }

  std::span<const uint8_t> code_;
  size_t at_ = 0;
  Instruction result_;
  int map_ = 0;
  uint8_t opcode_ = 0;
  uint8_t modrm_ = 0;
  uint8_t rex_ = 0;
  bool has_short_address_ = false;
  bool has_repeat_ = false;
  bool is_vector_ = false;
};

}  // namespace

std::optional<Instruction> decode(std::span<const uint8_t> code) {
  return Decoder(code).decode();
}

}  // namespace drts::platform::x86
