#include "replay/replay_file.h"

#include <filesystem>
#include <fstream>

#include "drts/format/binary_file.h"
#include "drts/format/schedule.h"
#include "firmware/command.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr const char* kWhatIsExpected =
    "; expected a file that 'drts explore' or 'drts run --record' wrote";

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  throw Error("cannot replay " + quote(path) + ": " + cause);
}

// As many bytes as a magic has.
std::string start_of(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    refuse(path, error ? error.message() : "it is not a regular file");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    refuse(path, describe_errno(errno));
  }
  std::string start(recording::kMagic.size(), '\0');
  start.resize(static_cast<size_t>(file.read(start.data(), std::ssize(start)).gcount()));
  if (start.empty()) {
    refuse(path, "the file is empty");
  }
  return start;
}

// A schedule begins with its object or a comment, after any white space and byte order mark.
bool may_be_schedule(std::string_view start) {
  constexpr std::string_view kBefore(" \t\r\n\xef\xbb\xbf\xff\xfe\0", 10);
  const size_t first = start.find_first_not_of(kBefore);
  return first == std::string_view::npos ? start.front() != '\0'
                                         : std::ranges::count("{/#", start[first]) != 0;
}

json::Value member_of(const json::Value& object, std::string_view key) {
  json::Value found;
  object.for_each_member([&](const json::Value& member) {
    found = is_keyword(member.key().raw(), key) ? member : found;
  });
  return found;
}

}  // namespace

ReplayFile read_replay_file(const std::string& path) {
  const std::string start = start_of(path);
  if (kRecordingFormat.begins(start) || firmware::begins_log(start)) {
    return {.is_recording = true};
  }
  if (const BinaryFormat* other = binary_format_of(start)) {
    refuse(path, format("it is a %s, which only describes a run%s", other->name, kWhatIsExpected));
  }
  if (!may_be_schedule(start)) {
    refuse(path, std::string("it is neither a schedule nor a recording") + kWhatIsExpected);
  }
  Problem problem;
  json::Document document(path.c_str(), "schedule", Schedule::kVersion, problem);
  const json::Value failure = member_of(document.root(), "failure");
  ReplayFile file;
  if (failure) {
    file.failure = {static_cast<int>(member_of(failure, "code").integer(0, UINT8_MAX, 0)),
                    std::string(member_of(failure, "hash").raw())};
  }
  if (!document.ok()) {
    throw Error(printable(problem.view()));
  }
  return file;
}

}  // namespace drts::tool
