#include "replay/replay_file.h"

#include <filesystem>
#include <fstream>

#include "drts/format/recording.h"
#include "drts/format/schedule.h"
#include "drts/format/trace.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

using Magic = decltype(trace::kMagic);

constexpr const char* kWhatIsExpected =
    "; expected a file that 'drts explore' or 'drts run --record' wrote";

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  throw Error("cannot replay " + quote(path) + ": " + cause);
}

Magic magic_of(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    refuse(path, error ? error.message() : "it is not a regular file");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    refuse(path, describe_errno(errno));
  }
  std::remove_const_t<Magic> magic{};
  if (file.read(magic.data(), magic.size()).gcount() == 0) {
    refuse(path, "the file is empty");
  }
  return magic;
}

bool looks_like_json(const std::string& path) {
  TextFile file;
  return file.read(path.c_str()) == nullptr &&
         trim({file.text().data(), file.text().size()}).starts_with('{');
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
  const Magic magic = magic_of(path);
  if (magic == recording::kMagic) {
    return {"replay"};
  }
  if (magic == trace::kMagic) {
    refuse(path, std::string("it is a trace, which only describes a run") + kWhatIsExpected);
  }
  Problem problem;
  json::Document document(path.c_str(), "schedule", Schedule::kVersion, problem);
  const json::Value failure = member_of(document.root(), "failure");
  ReplayFile file{"schedule"};
  if (failure) {
    file.failure = {static_cast<int>(member_of(failure, "code").integer(0, UINT8_MAX, 0)),
                    std::string(member_of(failure, "hash").raw())};
  }
  if (document.ok()) {
    return file;
  }
  if (!looks_like_json(path)) {
    refuse(path, std::string("it is neither a schedule nor a recording") + kWhatIsExpected);
  }
  throw Error(printable(problem.view()));
}

}  // namespace drts::tool
