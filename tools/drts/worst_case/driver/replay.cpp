#include "replay.h"

#include <pthread.h>

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <stdexcept>

#include "drts/abi/abi.h"
#include "drts/drts.h"
#include "drts/format/number.h"
#include "drts/format/options.h"
#include "harness.h"

namespace drts::worst_case {
namespace {

namespace fs = std::filesystem;

constexpr const char* kUsage =
    "This is a harness. To fuzz it, give it any flag of libFuzzer's:\n"
    "  %s -runs=-1 [FOLDER]...\n"
    "To search for its worst inputs:\n"
    "  drts worst-case -- %s\n"
    "To call it with some inputs, and see their ticks:\n"
    "  %s FILE|FOLDER...\n";

struct File {
  fs::path path;
  Bytes bytes;
  int64_t ticks = 0;
};

// The files of one argument, and how many more calls to share out among them.
struct Batch {
  std::vector<File> files;
  int64_t calls = 0;
};

File read_file(const fs::path& path) {
  File file{path, {}};
  std::ifstream stream(path, std::ios::binary);
  for (char byte = 0; file.bytes.size() <= kMaxLength && stream.get(byte);) {
    file.bytes.push_back(static_cast<uint8_t>(byte));
  }
  if (!stream.eof()) {
    throw std::runtime_error("cannot read the input '" + path.string() +
                             "': " + (stream.good() ? "it has over 1 MiB" : strerror(errno)));
  }
  return file;
}

std::vector<File> read_files(const fs::path& path) {
  if (!fs::is_directory(path)) {
    return {read_file(path)};
  }
  std::vector<File> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(path)) {
    if (entry.is_regular_file()) {
      files.push_back(read_file(entry));
    }
  }
  std::ranges::sort(files, {}, &File::path);
  return files;
}

// Any other argument that starts with '-' is for LLVMFuzzerInitialize, as is all before -inputs.
std::vector<Batch> read_arguments(std::span<char* const> arguments) {
  constexpr std::string_view kCalls = "-calls=";
  constexpr std::string_view kTask = "-task=";
  std::vector<Batch> batches;
  int64_t calls = 0;
  const auto marker = std::ranges::find(arguments, std::string_view("-inputs"));
  for (const std::string_view word :
       std::span(marker != arguments.end() ? marker : arguments.begin(), arguments.end())) {
    if (word.starts_with(kCalls)) {
      const auto count = parse_integer(word.substr(kCalls.size()), 1, INT64_MAX);
      if (!count) {
        throw std::runtime_error("expected a whole number in '" + std::string(word) + "'");
      }
      calls = *count;
    } else if (word.starts_with(kTask)) {
      pthread_setname_np(pthread_self(), std::string(word.substr(kTask.size())).c_str());
    } else if (!word.starts_with('-')) {
      std::vector<File> files = read_files(word);
      if (calls != 0 && calls < std::ssize(files)) {
        files.resize(static_cast<size_t>(calls));
      }
      batches.push_back({std::move(files), calls});
    }
  }
  return batches;
}

bool is_folder(const char* path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

void call_once(File& file) {
  const Bytes copy = file.bytes;
  begin_input();
  const uint64_t before = drts_ticks();
  LLVMFuzzerTestOneInput(copy.data(), copy.size());
  file.ticks = static_cast<int64_t>(drts_ticks() - before) - abi::kInterceptedCallTicks;
}

void fence() {
  drts_phase(kFencePhase);
  drts_phase(nullptr);
}

// As little as can be happens between the calls, since a profile times that too.
void call_repeatedly(const Batch& batch) {
  // A harness with no loop has no poll, and a profile ends its intervals only in the runtime.
  constexpr int64_t kCallsPerPoll = 1024;
  size_t next = 0;
  for (int64_t call = 1; call <= batch.calls && !batch.files.empty(); ++call) {
    const Bytes& input = batch.files[next].bytes;
    LLVMFuzzerTestOneInput(input.data(), input.size());
    next = next + 1 == batch.files.size() ? 0 : next + 1;
    if (call % kCallsPerPoll == 0) {
      drts_ticks();
    }
  }
}

}  // namespace

int replay(std::span<char* const> arguments) {
  std::vector<Batch> batches;
  try {
    batches = read_arguments(arguments.subspan(1));
  } catch (const std::runtime_error& error) {
    std::fprintf(stderr, "==drts== ERROR: %s\n", error.what());
    return kExitBadInput;
  }
  if (batches.empty()) {
    std::fprintf(stderr, kUsage, arguments[0], arguments[0], arguments[0]);
    return kExitBadInput;
  }

  for (Batch& batch : batches) {
    for (File& file : batch.files) {
      call_once(file);
      std::printf("%s: %" PRId64 " ticks\n", file.path.c_str(), file.ticks);
      std::fflush(stdout);
    }
  }
  if (std::ranges::any_of(batches, &Batch::calls)) {
    fence();
    std::ranges::for_each(batches, call_repeatedly);
    fence();
  } else if (std::ranges::any_of(arguments.subspan(1), is_folder)) {
    std::fprintf(stderr, "To fuzz from this folder, add a flag of libFuzzer's, such as -runs=-1\n");
  }
  return 0;
}

}  // namespace drts::worst_case
