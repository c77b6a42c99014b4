#include "support/files.h"

#include <sys/fsuid.h>
#include <sys/resource.h>

#include <climits>
#include <csignal>
#include <filesystem>
#include <fstream>

#include <gtest/gtest.h>

#include "support/diagnostics.h"

namespace drts::tool {
namespace {

namespace fs = std::filesystem;

std::string first_line(const std::string& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

TEST(ReplaceFile, WritesThroughALinkAndKeepsThePermissions) {
  const TemporaryFolder folder;
  replace_file(folder.file("model"), "old");
  fs::permissions(folder.file("model"), fs::perms::owner_all);
  fs::create_symlink("model", folder.file("link"));
  replace_file(folder.file("link"), "new");
  EXPECT_EQ(first_line(folder.file("model")), "new");
  EXPECT_EQ(fs::status(folder.file("model")).permissions(), fs::perms::owner_all);
}

TEST(ReplaceFile, TakesTheLongestName) {
  const TemporaryFolder folder;
  const std::string path = folder.file(std::string(NAME_MAX, 'x'));
  replace_file(path, "new");
  EXPECT_EQ(first_line(path), "new");
}

TEST(ReplaceFile, WritesInPlaceInAFolderThatTakesNoNewFile) {
  const TemporaryFolder folder;
  replace_file(folder.file("model"), "old and long");
  fs::permissions(folder.file("model"), fs::perms::all);
  fs::permissions(folder.file(""), static_cast<fs::perms>(0555));
  // No permission stops root.
  constexpr uid_t kNobody = 65534;
  const int user = setfsuid(kNobody);
  EXPECT_NO_THROW(replace_file(folder.file("model"), "new"));
  setfsuid(user);
  fs::permissions(folder.file(""), fs::perms::owner_all);
  EXPECT_EQ(first_line(folder.file("model")), "new");
}

TEST(ReplaceFile, KeepsTheOldFileIfTheNewOneDoesNotFit) {
  const TemporaryFolder folder;
  replace_file(folder.file("model"), "old");
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &usual), 0);
  const rlimit tight{4, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &tight), 0);
  EXPECT_THROW(replace_file(folder.file("model"), "too long"), Error);
  setrlimit(RLIMIT_FSIZE, &usual);
  (void)std::signal(SIGXFSZ, handler);
  EXPECT_EQ(first_line(folder.file("model")), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.file("")), {}), 1);
}

}  // namespace
}  // namespace drts::tool
