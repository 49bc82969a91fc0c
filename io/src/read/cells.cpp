#include "read/cells.hpp"

#include <string>

#include "read/amount_text.hpp"
#include "read/characters.hpp"
#include "read/moment_text.hpp"

namespace crossq::io::reading {
namespace {

// Fixed-width exports pad with zero bytes, and DOS ends a file with Ctrl-Z.
bool is_padding(char c) { return is_blank(c) || c == '\0' || c == '\x1A'; }

std::string_view unpadded(std::string_view text) {
  take_while(text, is_padding);
  while (!text.empty() && is_padding(text.back())) text.remove_suffix(1);
  return text;
}

bool separates(char c, char delimiter) {
  return delimiter == blanks ? is_blank(c) : c == delimiter;
}

/// Takes a quoted cell up to its delimiter. It closes where a delimiter or the end follows.
std::optional<std::string_view> take_quoted(std::string_view& rest, char closer, char delimiter) {
  for (auto at = rest.find(closer, 1); at != std::string_view::npos;
       at = rest.find(closer, at + 1)) {
    std::string_view after = rest.substr(at + 1);
    if (closer == '"' && after.starts_with('"')) {
      ++at;
      continue;
    }
    take_while(after, [&](char c) { return is_padding(c) && !separates(c, delimiter); });
    if (after.empty() || separates(after[0], delimiter)) {
      const std::string_view cell = rest.substr(1, at - 1);
      rest = after;
      return cell;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::size_t> split_cells(std::string_view line, char delimiter, Cells& cells) {
  cells.clear();
  std::optional<std::size_t> open_quote;
  bool brackets_close = delimiter == blanks;
  std::string_view rest = line;
  for (;;) {
    take_while(rest,
               [&](char c) { return is_padding(c) && (delimiter == blanks || c != delimiter); });
    if (delimiter == blanks && (rest.empty() || (!cells.empty() && rest.starts_with("# ")))) break;
    std::optional<std::string_view> cell;
    if (rest.starts_with('"') && !open_quote) {
      cell = take_quoted(rest, '"', delimiter);
      if (!cell) open_quote = line.size() - rest.size();
    } else if (brackets_close && rest.starts_with('[')) {
      cell = take_quoted(rest, ']', delimiter);
      brackets_close = cell.has_value();
    }
    if (!cell) cell = take_while(rest, [&](char c) { return !separates(c, delimiter); });
    cells.push_back(unpadded(*cell));
    if (rest.empty()) break;
    rest.remove_prefix(1);
  }
  return open_quote;
}

CellKind kind_of(std::string_view cell) {
  if (cell.empty()) return CellKind::empty;
  if (cell.size() > 400 || (std::ranges::none_of(cell, is_digit) && cell[0] != '\xEF')) {
    return CellKind::text;
  }
  std::string storage;
  cell = plain_cell(cell, storage);
  if (parse_decimal(cell, '.') || parse_decimal(cell, ',')) return CellKind::number;
  if (parse_duration(cell, '.') || parse_duration(cell, ',')) return CellKind::duration;
  const auto moment = parse_moment(cell);
  if (!moment) return CellKind::text;
  if (!moment->date) return CellKind::clock;
  return moment->clock ? CellKind::date_and_clock : CellKind::date;
}

bool is_empty_line(std::string_view line, char delimiter) {
  if (!line.empty() && is_digit(line[0])) return false;
  const bool is_rule =
      line.find("---") != std::string_view::npos || line.find("===") != std::string_view::npos;
  // In a single column, "" is how a missing value is told from an empty line.
  const std::string_view filling = is_rule ? "-=+|:\"" : delimiter == no_delimiter ? "" : "\"";
  while (!line.empty()) {
    if (take(line, "\u00A0") || take(line, "\uFEFF")) continue;
    const char c = line[0];
    if (!is_padding(c) && c != delimiter && filling.find(c) == std::string_view::npos) return false;
    line.remove_prefix(1);
  }
  return true;
}

std::optional<std::string_view> comment_text(std::string_view line, char delimiter) {
  take_while(line, [&](char c) { return is_blank(c) && (delimiter == blanks || c != delimiter); });
  if (line.empty() || is_digit(line[0]) || line[0] == delimiter) return std::nullopt;
  if (line[0] == '#') {
    // A spreadsheet writes #N/A for an error, and ##### in a column that is too narrow.
    const std::string_view first = line.substr(0, line.find_first_of(",;\t |"));
    const bool overflow = first.starts_with("####") && first.size() < line.size() &&
                          delimiter != blanks && line[first.size()] == delimiter;
    if (is_missing(first) || overflow) return std::nullopt;
  }
  for (const std::string_view marker : {"#", "//", "%", ";", "```", "\"# "}) {
    if (take(line, marker)) {
      take_while(line, [&](char c) { return c == marker[0] || c == ' '; });
      return line;
    }
  }
  return std::nullopt;
}

}  // namespace crossq::io::reading
