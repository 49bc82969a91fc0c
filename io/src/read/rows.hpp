#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "read/cells.hpp"

namespace crossq::io::reading {

/// How many rows from the top show a file's layout.
inline constexpr std::size_t sample_rows = 500;

/// A row of a data file. Its cells last until the next row is read.
struct Row {
  std::int64_t line = 0;
  Cells cells;
  std::string fault;  ///< why the row cannot be used, if it cannot

  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
};

/// A row that owns its cells.
struct StoredRow {
  std::int64_t line = 0;
  std::vector<std::string> cells;
  std::vector<CellKind> kinds;

  explicit StoredRow(const Row& row) : line(row.line), cells(row.cells.begin(), row.cells.end()) {
    kinds.reserve(cells.size());
    for (const std::string_view text : row.cells) kinds.push_back(kind_of(text));
  }
  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
  }
  CellKind kind(std::size_t column) const {
    return column < kinds.size() ? kinds[column] : CellKind::empty;
  }
};

/// Keeps a sample of wide rows small.
class SampleBudget {
 public:
  bool is_spent() const { return rows_ >= sample_rows || bytes_ > (std::size_t{1} << 21); }
  void charge(const Row& row) {
    ++rows_;
    for (const std::string_view cell : row.cells) bytes_ += cell.size() + sizeof(std::string);
  }

 private:
  std::size_t rows_ = 0;
  std::size_t bytes_ = 0;
};

/// Lines of one kind, for a warning.
struct LineTally {
  std::int64_t count = 0;
  std::int64_t first = 0;

  void add(std::int64_t line) {
    if (count++ == 0) first = line;
  }
  /// "line 7", or "3 lines (the first is line 7)".
  std::string text() const {
    const std::string line = "line " + std::to_string(first);
    return count == 1 ? line : std::to_string(count) + " lines (the first is " + line + ")";
  }
};

/// One pass over a file's data rows.
class RowReader {
 public:
  virtual ~RowReader() = default;
  virtual bool next(Row& row) = 0;
  /// About the lines so far that were passed over or looked odd.
  virtual std::vector<std::string> warnings() const { return {}; }
};

}  // namespace crossq::io::reading
