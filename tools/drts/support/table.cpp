#include "support/table.h"

#include <algorithm>
#include <utility>

namespace drts::tool {
namespace {

// Counts the characters of UTF-8, not its bytes.
size_t width_of(const std::string& text) {
  return static_cast<size_t>(
      std::ranges::count_if(text, [](char c) { return (c & 0xc0) != 0x80; }));
}

}  // namespace

Table::Table(Row heading, size_t text_columns)
    : widths_(heading.size()), text_columns_(text_columns) {
  add(std::move(heading));
}

void Table::add(Row row) {
  for (size_t i = 0; i < widths_.size(); ++i) {
    widths_[i] = std::max(widths_[i], width_of(row.at(i)));
  }
  rows_.push_back(std::move(row));
}

std::string Table::render() const {
  std::string text;
  for (const Row& row : rows_) {
    for (size_t i = 0; i < widths_.size(); ++i) {
      const std::string padding(widths_[i] - width_of(row[i]), ' ');
      text += "  " + (i < text_columns_ ? row[i] + padding : padding + row[i]);
    }
    text += '\n';
  }
  return text;
}

}  // namespace drts::tool
