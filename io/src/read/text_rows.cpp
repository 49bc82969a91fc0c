#include "read/text_rows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "read/characters.hpp"

namespace crossq::io::reading {

TextRows::TextRows(Input& input, const std::string& encoding, const TextLayout& layout,
                   std::optional<std::size_t> text_column)
    : lines_(input, encoding), layout_(layout), text_column_(text_column) {}

bool TextRows::next(Row& row) {
  while (lines_.next()) {
    row.line = lines_.number();
    if (row.line < layout_.first_data_line && row.line != layout_.header_line) continue;
    if (is_empty_line(lines_.line(), layout_.delimiter) || is_comment(row)) continue;
    const std::size_t first_line_length = lines_.line().size();
    split_record(lines_, layout_.delimiter, row.cells);
    if (row.line == layout_.header_line || repeats_header(row)) continue;
    if (layout_.has_summaries && is_summary(row.cells)) {
      summaries_.add(row.line);
      continue;
    }
    const std::string_view run_on = lines_.line().substr(first_line_length);
    if (!run_on.empty() && layout_.delimiter != blanks &&
        static_cast<std::size_t>(std::ranges::count(lines_.line(), layout_.delimiter)) >=
            2 * (layout_.width - 1)) {
      quoted_rows_.add(row.line);
    }
    join_cells(row.cells);
    check_width(row);
    return true;
  }
  return false;
}

bool TextRows::is_comment(Row& row) {
  const auto text = comment_text(lines_.line(), layout_.delimiter);
  if (!text) return false;
  if (row.line == layout_.header_line) return true;
  if (layout_.numbered_with_hash && lines_.line().size() > 1 && is_digit(lines_.line()[1])) {
    return false;
  }
  split_cells(*text, layout_.delimiter, row.cells);
  if (row.cells.size() == layout_.width &&
      std::ranges::any_of(row.cells, [](std::string_view cell) { return is_value(cell); })) {
    commented_rows_.add(row.line);
  }
  return true;
}

// Logs that were joined end to end repeat their header, with its byte-order mark.
bool TextRows::repeats_header(const Row& row) const {
  const auto& names = layout_.names;
  if (names.empty() || row.cells.size() != names.size() || is_digit(lines_.line()[0])) return false;
  std::string_view first = row.cells[0];
  take(first, "\uFEFF");
  return first == names[0] && std::equal(names.begin() + 1, names.end(), row.cells.begin() + 1);
}

void TextRows::join_cells(Cells& cells) const {
  for (auto at = layout_.joined.rbegin(); at != layout_.joined.rend(); ++at) {
    if (*at + 1 >= cells.size()) continue;
    const auto next = cells.begin() + static_cast<std::ptrdiff_t>(*at) + 1;
    cells[*at] = {std::to_address(cells[*at].begin()), std::to_address(next->end())};
    cells.erase(next);
  }
}

void TextRows::check_width(Row& row) {
  row.fault.clear();
  while (row.cells.size() > layout_.width && row.cells.back().empty()) row.cells.pop_back();
  if (row.cells.size() == layout_.width) return;
  if (text_column_ && kind_of(row.cell(*text_column_)) == CellKind::text) return;
  const bool is_short = row.cells.size() < layout_.width;
  if (is_short && layout_.delimiter != blanks) {
    // Spreadsheets leave empty cells off the end.
    const bool lacks_names = !layout_.names.empty() && layout_.names[row.cells.size()].empty();
    if (!lacks_names) short_rows_.add(row.line);
    return;
  }
  if (is_short && text_column_ == row.cells.size()) return;
  row.fault = fmt::format("the row has {} {} where {} are expected", row.cells.size(),
                          row.cells.size() == 1 ? "column" : "columns", layout_.width);
  if (is_short) {
    row.fault += ", so a value is missing";
  } else if (layout_.delimiter == ',') {
    row.fault += " (a value with a comma in it needs quotes)";
  }
}

std::vector<std::string> TextRows::warnings() const {
  std::vector<std::string> warnings = layout_.warnings;
  const auto warn = [&](const LineTally& tally, const char* before, const char* after) {
    if (tally.count > 0) warnings.push_back(before + tally.text() + after);
  };
  warn(commented_rows_, "left out ", " with data behind a comment sign");
  warn(summaries_, "left out ", " as a total or an average, not data");
  warn(short_rows_, "columns are missing on ", "; they were taken to be the last ones");
  warn(quoted_rows_, "a quote on ",
       " takes in later lines that look like rows; check that it should");
  return warnings;
}

}  // namespace crossq::io::reading
