#pragma once

#include <optional>
#include <span>
#include <vector>

#include "crossq/model/trace.hpp"
#include "read/decimal.hpp"
#include "read/line_reader.hpp"

namespace crossq::io::reading {

/// The quick way through rows of plain numbers. It takes only rows whose meaning is beyond doubt,
/// gives for them just what the general reader would, and stops at any other.
struct PlainRows {
  struct Field {
    std::size_t column = 0;
    Decimal factor{1, 0};      ///< at most 17 digits
    std::optional<char> mark;  ///< without one, only whole numbers are taken
  };
  char delimiter = ',';
  std::size_t width = 0;
  bool has_gaps = false;  ///< and not arrival times
  Field arrival;
  std::optional<Field> service;

  /// Takes rows from what the reader has fetched. `time` is the last arrival time, in and out.
  std::size_t read(LineReader& lines, Decimal& time, std::span<model::TraceRow> out) const;
};

}  // namespace crossq::io::reading
