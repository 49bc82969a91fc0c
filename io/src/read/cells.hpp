#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace crossq::io::reading {

using Cells = std::vector<std::string_view>;

/// As a delimiter, any run of spaces and tabs.
inline constexpr char blanks = ' ';
/// As a delimiter, none: each line is one cell.
inline constexpr char no_delimiter = '\n';

/// Cuts a line into trimmed cells without their quotes; doubled quotes stay doubled. Between
/// blanks, square brackets quote too. A quote that never closes is an ordinary character, and
/// the offset of the first such is returned.
std::optional<std::size_t> split_cells(std::string_view line, char delimiter, Cells& cells);

enum class CellKind { empty, text, number, duration, clock, date, date_and_clock };

CellKind kind_of(std::string_view cell);

inline bool is_value(CellKind kind) { return kind != CellKind::empty && kind != CellKind::text; }
inline bool is_value(std::string_view cell) { return is_value(kind_of(cell)); }
inline bool has_date(CellKind kind) {
  return kind == CellKind::date || kind == CellKind::date_and_clock;
}

/// Whether a line holds nothing but delimiters, or rules off a table, as in "---+---".
bool is_empty_line(std::string_view line, char delimiter);

/// What follows the marker, if the line is a comment.
std::optional<std::string_view> comment_text(std::string_view line, char delimiter);

}  // namespace crossq::io::reading
