#pragma once

#include <string>
#include <vector>

namespace drts::tool {

// Columns of text, each as wide as its widest cell.
class Table {
 public:
  using Row = std::vector<std::string>;

  // The first `text_columns` are set to the left, and the rest, which are numbers, to the right.
  Table(Row heading, size_t text_columns);

  // The row has as many cells as the heading.
  void add(Row row);

  std::string render() const;

 private:
  std::vector<Row> rows_;
  std::vector<size_t> widths_;
  size_t text_columns_;
};

}  // namespace drts::tool
