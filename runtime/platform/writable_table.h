// Changes data that the loader may have made read-only.
#pragma once

#include <span>

namespace drts::platform {

// While it lives, these entries of a loaded module can be written. Then their pages get back the
// protection that the module asks for.
class WritableTable {
 public:
  explicit WritableTable(std::span<void*> entries);
  WritableTable(const WritableTable&) = delete;
  WritableTable& operator=(const WritableTable&) = delete;
  ~WritableTable();

  // False if Linux has refused.
  bool is_writable() const { return is_writable_; }

 private:
  std::span<char> read_only_pages_;
  bool is_writable_ = false;
};

}  // namespace drts::platform
