#include "read/text_layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "crossq/model/text.hpp"
#include "read/characters.hpp"
#include "read/delimiter.hpp"
#include "read/header.hpp"

namespace crossq::io::reading {
namespace {

bool starts_with_hash_number(std::string_view line) {
  return line.size() > 1 && line[0] == '#' && is_digit(line[1]);
}

/// Sets the delimiter, and whether rows are numbered with a hash.
void find_dialect(Input& input, const FormatOptions& options, TextLayout& layout) {
  constexpr std::size_t enough_lines = 120;
  LineReader reader(input, options.encoding);
  std::vector<std::string> lines;
  std::vector<std::string> hashed;
  std::optional<char> delimiter = options.delimiter;
  std::size_t bytes = 0;
  while (lines.size() + hashed.size() < enough_lines && bytes < max_line_bytes && reader.next()) {
    const std::string_view line = reader.line();
    if (reader.number() < options.header_line.value_or(0)) continue;
    if (reader.number() == 1 && declared_delimiter(line)) {
      delimiter = delimiter.value_or(*declared_delimiter(line));
    } else if (starts_with_hash_number(line)) {
      hashed.emplace_back(line);
    } else if (!is_empty_line(line, ',') && !is_empty_line(line, ';') && !comment_text(line, ';')) {
      lines.emplace_back(line);
    } else {
      continue;
    }
    bytes += line.size();
  }
  layout.numbered_with_hash =
      hashed.size() >= std::max<std::size_t>(2, lines.size()) &&
      std::ranges::none_of(lines, [](const std::string& line) { return is_digit(line[0]); });
  if (layout.numbered_with_hash) lines.insert(lines.end(), hashed.begin(), hashed.end());
  if (lines.empty()) {
    throw model::InputError(fmt::format("{} is empty{}; it needs rows of data", input.name(),
                                        options.header_line > 0
                                            ? " from the line that --header names"
                                        : reader.number() > 0 ? " but for blank lines or comments"
                                                              : ""));
  }
  layout.delimiter = delimiter ? *delimiter : find_delimiter(lines, options);
}

TopLines read_top(Input& input, const FormatOptions& options, const TextLayout& layout) {
  constexpr std::size_t comments_kept = 8;
  LineReader reader(input, options.encoding);
  TopLines top;
  Row row;
  for (SampleBudget budget; !budget.is_spent() && reader.next();) {
    row.line = reader.number();
    if (row.line < options.header_line.value_or(0)) continue;
    if (is_empty_line(reader.line(), layout.delimiter)) continue;
    if (row.line == 1 && declared_delimiter(reader.line())) continue;
    const auto comment = comment_text(reader.line(), layout.delimiter);
    if (comment && !(layout.numbered_with_hash && starts_with_hash_number(reader.line()))) {
      if (!top.rows.empty()) continue;
      if (top.comments.size() == comments_kept) top.comments.erase(top.comments.begin() + 1);
      top.comments.push_back({row.line, std::string(*comment)});
      continue;
    }
    split_record(reader, layout.delimiter, row.cells);
    top.rows.emplace_back(row);
    top.texts.emplace_back(reader.line());
    budget.charge(row);
  }
  return top;
}

/// "Total" is an ordinary label if an ordinary row follows it.
bool summaries_come_last(const TopLines& top, std::int64_t first_data_line) {
  bool seen = false;
  for (const StoredRow& row : top.rows) {
    if (row.line < first_data_line) continue;
    const bool summary = is_summary(Cells(row.cells.begin(), row.cells.end()));
    if (seen && !summary) return false;
    seen = seen || summary;
  }
  return true;
}

/// The offset after the quote that closes a cell on a later line, if one properly does.
std::optional<std::size_t> closing_quote(LineReader& lines, std::size_t open, char delimiter) {
  constexpr std::size_t reach = std::size_t{1} << 16;
  while (lines.from_line_start().size() < open + reach && lines.fetch()) {
  }
  const std::string_view text = lines.from_line_start().substr(0, open + reach);
  auto at = text.find('"', open + 1);
  while (at != std::string_view::npos && text.substr(at).starts_with("\"\"")) {
    at = text.find('"', at + 2);
  }
  if (at == std::string_view::npos || at < lines.line().size()) return std::nullopt;
  const char after = at + 1 < text.size() ? text[at + 1] : '\n';
  if (after != delimiter && after != '\n' && after != '\r') return std::nullopt;
  return at + 1;
}

}  // namespace

TextLayout find_text_layout(Input& input, const FormatOptions& options) {
  TextLayout layout;
  find_dialect(input, options, layout);
  const TopLines top = read_top(input, options, layout);
  if (top.rows.empty()) throw model::InputError(input.name() + " is empty; it needs rows of data");
  find_header(top, options, layout);
  layout.has_summaries = summaries_come_last(top, layout.first_data_line);
  return layout;
}

void split_record(LineReader& lines, char delimiter, Cells& cells) {
  constexpr int most_broken_cells = 64;
  auto open = split_cells(lines.line(), delimiter, cells);
  for (int i = 0; open && i < most_broken_cells; ++i) {
    const auto end = closing_quote(lines, *open, delimiter);
    if (end) lines.extend(*end);
    // Looking ahead may have moved the line, so it is cut again in any case.
    open = split_cells(lines.line(), delimiter, cells);
    if (!end) break;
  }
}

bool is_summary(const Cells& cells) {
  const auto first = std::ranges::find_if(cells, [](auto cell) { return !cell.empty(); });
  if (first == cells.end() || first->size() > 12 || !is_letter(first->front())) return false;
  std::string label = model::lower_case(*first);
  if (label.ends_with(':')) label.pop_back();
  return is_one_of(label, {"total", "totals", "grand total", "sum", "summe", "gesamt", "average",
                           "avg", "mean", "median"});
}

}  // namespace crossq::io::reading
