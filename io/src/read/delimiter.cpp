#include "read/delimiter.hpp"

#include <set>

#include "crossq/model/text.hpp"
#include "read/cells.hpp"
#include "read/characters.hpp"

namespace crossq::io::reading {
namespace {

/// What comes of cutting the lines at one delimiter.
struct DelimiterTrial {
  char delimiter = no_delimiter;
  std::size_t digits = 0;       ///< in cells that are values
  std::size_t digit_lines = 0;  ///< lines with any digit
  std::size_t split_lines = 0;  ///< those of them with several cells
  std::set<std::size_t> widths;

  bool splits() const { return 2 * split_lines > digit_lines; }
};

DelimiterTrial try_delimiter(const std::vector<std::string>& lines, char delimiter) {
  DelimiterTrial trial{delimiter};
  Cells cells;
  for (const std::string& line : lines) {
    split_cells(line, delimiter, cells);
    trial.widths.insert(cells.size());
    if (std::ranges::none_of(line, is_digit)) continue;
    ++trial.digit_lines;
    if (cells.size() > 1) ++trial.split_lines;
    for (const std::string_view cell : cells) {
      if (is_value(cell)) trial.digits += std::ranges::count_if(cell, is_digit);
    }
  }
  return trial;
}

/// Whether, between blanks, most lines have their commas only inside values, as in "1,5 2,5".
bool commas_are_in_values(const std::vector<std::string>& lines) {
  Cells cells;
  const auto is_stray = [](std::string_view cell) {
    return cell.find(',') != std::string_view::npos && (cell.ends_with(',') || !is_value(cell));
  };
  const auto strays = std::ranges::count_if(lines, [&](const std::string& line) {
    split_cells(line, blanks, cells);
    return std::ranges::any_of(cells, is_stray);
  });
  return 2 * static_cast<std::size_t>(strays) < lines.size();
}

/// Whether the last line before the numbers is one name, so that "1,5" below it is one value.
bool has_lone_name(const std::vector<std::string>& lines) {
  const auto data = std::ranges::find_if(lines, [](const auto& line) { return is_value(line); });
  return data != lines.begin() && data != lines.end() &&
         std::prev(data)->find(',') == std::string::npos &&
         std::ranges::any_of(*std::prev(data), [](char c) { return is_letter(c) || !is_ascii(c); });
}

bool is_one_column_with_commas(const std::vector<std::string>& lines, const DelimiterTrial& comma,
                               const FormatOptions& options) {
  return try_delimiter(lines, no_delimiter).digits >= comma.digits &&
         (options.decimal_mark == ',' || has_lone_name(lines));
}

}  // namespace

std::optional<char> declared_delimiter(std::string_view line) {
  take(line, "\"");
  if (!(take(line, "sep=") || take(line, "SEP=")) || line.empty()) return std::nullopt;
  if (is_digit(line[0]) || is_letter(line[0]) || line[0] == '"' || line[0] == 0)
    return std::nullopt;
  return line[0];
}

char find_delimiter(const std::vector<std::string>& lines, const FormatOptions& options) {
  std::optional<DelimiterTrial> best;
  for (const char delimiter : {'\t', ';', '|', ','}) {
    const auto has_it = [&](const std::string& line) { return line.find(delimiter) != line.npos; };
    if (std::ranges::none_of(lines, has_it)) continue;
    DelimiterTrial trial = try_delimiter(lines, delimiter);
    const bool plausible = trial.splits() || (trial.digits > 0 && has_it(lines.back()));
    if ((plausible || trial.digit_lines == 0) && (!best || trial.digits > best->digits)) {
      best = std::move(trial);
    }
  }
  const DelimiterTrial blank = try_delimiter(lines, blanks);
  if (best && (best->digits > 0 || blank.digits == 0)) {
    // Tabs that only line the columns up come in varying numbers.
    if (best->delimiter == '\t' && best->widths.size() > 1 && blank.widths.size() == 1)
      return blanks;
    if (best->delimiter != ',') return best->delimiter;
    if (is_one_column_with_commas(lines, *best, options)) return no_delimiter;
    if (blank.digits <= best->digits || !commas_are_in_values(lines)) return ',';
  }
  // One column may hold blanks, as "2024-01-31 10:30" and "12 ms" do, but "12 345" is two numbers.
  const auto is_lone_value = [](const std::string& line) {
    const CellKind kind = kind_of(model::trimmed(line));
    return is_value(kind) && kind != CellKind::number;
  };
  const bool lone_values =
      2 * static_cast<std::size_t>(std::ranges::count_if(lines, is_lone_value)) > blank.digit_lines;
  return blank.splits() && !lone_values ? blanks : no_delimiter;
}

std::string describe_delimiter(char delimiter) {
  switch (delimiter) {
    case ',':
      return "separated by commas";
    case ';':
      return "separated by semicolons";
    case '\t':
      return "separated by tabs";
    case blanks:
      return "separated by blanks";
    case no_delimiter:
      return "one column";
    default:
      return "separated by " + model::in_quotes({&delimiter, 1});
  }
}

}  // namespace crossq::io::reading
