// Tells the binary formats apart. Each begins with a magic of its own and a 32-bit version.
#pragma once

#include <cstring>

#include "drts/format/profile.h"
#include "drts/format/recording.h"
#include "drts/format/text.h"
#include "drts/format/trace.h"

namespace drts {

struct BinaryFormat {
  const char* name;
  const char* maker;  // For the user who gave another file.
  std::array<char, 8> magic;
  uint32_t version;
  size_t header_size;

  constexpr bool begins(std::string_view bytes) const {
    return bytes.starts_with({magic.data(), magic.size()});
  }
};

inline constexpr BinaryFormat kTraceFormat{"trace", "'drts run --trace'", trace::kMagic,
                                           trace::kVersion, sizeof(trace::FileHeader)};
inline constexpr BinaryFormat kRecordingFormat{"recording", "'drts run --record'",
                                               recording::kMagic, recording::kVersion,
                                               sizeof(trace::FileHeader)};
inline constexpr BinaryFormat kProfileFormat{"profile", "'drts profile'", profile::kMagic,
                                             profile::kVersion, sizeof(profile::FileHeader)};

// The format of a file that begins with `bytes`, or null.
constexpr const BinaryFormat* binary_format_of(std::string_view bytes) {
  for (const BinaryFormat* format : {&kTraceFormat, &kRecordingFormat, &kProfileFormat}) {
    if (format->begins(bytes)) {
      return format;
    }
  }
  return nullptr;
}

using Cause = Text<127>;

// Why a file that begins with `bytes` cannot be read in this format, or nothing. `bytes` is shorter
// than a header only if the file is.
inline Cause why_unreadable(const BinaryFormat& format, std::string_view bytes) {
  Cause cause;
  const std::string_view magic(format.magic.data(), format.magic.size());
  if (bytes.empty()) {
    return cause.append("the file is empty");
  }
  if (const BinaryFormat* other = binary_format_of(bytes); other != nullptr && other != &format) {
    return cause.format("it is a %s; %s makes a %s", other->name, format.maker, format.name);
  }
  if (!magic.starts_with(slice(bytes, 0, magic.size()))) {
    return cause.format("it is not a drts %s; %s makes one", format.name, format.maker);
  }
  if (bytes.size() < format.header_size) {
    return cause.append("it is cut short: the file ends within its header");
  }
  uint32_t version = 0;
  std::memcpy(&version, bytes.data() + magic.size(), sizeof version);
  if (version == 0) {
    cause.append("its header is corrupt");
  } else if (version > format.version) {
    cause.format("it has version %" PRIu32 ", and this drts reads up to version %" PRIu32, version,
                 format.version);
  }
  return cause;
}

}  // namespace drts
