#include "render/document.hpp"

#include <algorithm>

namespace crossq::io::render {

void Table::drop_empty_columns() {
  for (std::size_t column = columns.size(); column-- > 0;) {
    const auto filled = [column](const std::vector<Cell>& row) {
      return !row[column].text.empty();
    };
    if (std::ranges::any_of(rows, filled)) continue;
    const auto offset = static_cast<std::ptrdiff_t>(column);
    columns.erase(columns.begin() + offset);
    for (std::vector<Cell>& row : rows) row.erase(row.begin() + offset);
  }
}

}  // namespace crossq::io::render
