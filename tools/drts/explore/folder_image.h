// A sandbox's folder as it once was. runtime/sandbox/folder.h has the layout.
//
// The program may have any file there open or mapped, so each is put back as the very same inode.
#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace drts::tool::explore {

class FolderImage {
 public:
  // Nothing if the folder is too large, or cannot be read.
  static std::optional<FolderImage> of(const std::string& folder);

  // Undoes all changes. Returns false if it cannot, as when one of the folders has been removed.
  bool restore() const;

  std::string folder() const { return folder_; }

 private:
  struct Entry {
    struct stat status;
    std::string contents;  // Or a symbolic link's target.
  };

  explicit FolderImage(const std::string& folder) : folder_(folder) {}

  bool is_programs(const std::filesystem::path& path) const;
  std::filesystem::path kept_place(ino_t inode) const;
  void clear_strays() const;
  bool put_back(const std::filesystem::path& path, const Entry& entry) const;

  std::filesystem::path folder_;
  std::map<std::filesystem::path, Entry> entries_;  // A folder comes before what is in it.
};

}  // namespace drts::tool::explore
