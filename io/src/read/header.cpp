#include "read/header.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "crossq/model/text.hpp"
#include "read/amount_text.hpp"
#include "read/characters.hpp"
#include "read/column_names.hpp"

namespace crossq::io::reading {
namespace {

bool has_any_value(const StoredRow& row) {
  return std::ranges::any_of(row.kinds, [](CellKind kind) { return is_value(kind); });
}

/// The commonest number of cells in rows with values. Later rows weigh more, to outvote a preamble.
std::size_t usual_width(const std::vector<StoredRow>& rows) {
  std::map<std::size_t, std::size_t> votes;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::size_t weight = i + 1 == rows.size() ? 1 : 2;  // the last may be a footer
    if (has_any_value(rows[i])) votes[rows[i].cells.size()] += weight * (i + 1);
  }
  if (votes.empty()) return rows.front().cells.size();
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

/// "12x" and "n/a" are damaged values, not names.
bool could_be_name(std::string_view cell) {
  return !is_missing(cell) && !is_digit(cell[0]) &&
         std::ranges::any_of(cell, [](char c) { return is_letter(c) || !is_ascii(c) || c == '#'; });
}

bool is_units_row(const StoredRow& row) {
  return !has_any_value(row) && std::ranges::any_of(row.cells, [](std::string_view cell) {
    const bool bracketed = cell.size() > 2 && (cell[0] == '(' || cell[0] == '[');
    return bracketed || seconds_in_unit(cell) || is_one_of(cell, {"unit", "units", "kg", "%"});
  });
}

/// A row of units where no column has one.
bool is_row_of_dashes(const StoredRow& row) {
  return std::ranges::count(row.cells, "-") > 0 &&
         std::ranges::all_of(row.cells,
                             [](const auto& cell) { return cell.empty() || cell == "-"; });
}

StoredRow cut_row(std::int64_t line, std::string_view text, char delimiter) {
  Row row{line};
  split_cells(text, delimiter, row.cells);
  return StoredRow(row);
}

/// Names that hold single spaces, such as "Arrival time", in columns set further apart.
std::vector<std::string> widely_spaced_names(std::string_view text) {
  std::vector<std::string> names;
  for (text = model::trimmed(text); !text.empty(); text = model::trimmed(text)) {
    names.emplace_back(text.substr(0, std::min(text.find("  "), text.find('\t'))));
    text.remove_prefix(names.back().size());
  }
  return names;
}

/// Joins "(s)" or "time" to the name before it.
std::vector<std::string> with_qualifiers_joined(const std::vector<std::string>& words) {
  std::vector<std::string> names;
  for (const std::string& word : words) {
    const bool qualifies =
        word.starts_with('(') || seconds_in_unit(word) || model::lower_case(word) == "time";
    if (qualifies && !names.empty()) {
      names.back() += " " + word;
    } else {
      names.push_back(word);
    }
  }
  return names;
}

/// The cells that, with the next one, are part of one time or duration.
std::vector<std::size_t> joinable_cells(const StoredRow& row) {
  std::vector<std::size_t> joined;
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    std::string text = row.cells[i];
    std::size_t last = i;
    for (std::size_t j = i + 1; j < std::min(row.cells.size(), i + 6); ++j) {
      text += " " + row.cells[j];
      const CellKind kind = kind_of(text);
      const bool with_unit = kind == CellKind::duration && j == i + 1 && !is_value(row.kinds[j]);
      if (with_unit || kind == CellKind::clock || has_date(kind)) last = j;
    }
    for (; i < last; ++i) joined.push_back(i);
  }
  return joined;
}

class HeaderFinder {
 public:
  HeaderFinder(const TopLines& top, const FormatOptions& options, TextLayout& layout)
      : top_(top), rows_(top.rows), options_(options), layout_(layout), width_(usual_width(rows_)) {
    for (std::size_t column = 0; column < width_; ++column) {
      if (mostly_values(column)) typed_.push_back(column);
    }
    for (const std::string& name : options.wanted_names) wanted_.push_back(folded_name(name));
  }

  void find() {
    layout_.width = width_;
    layout_.first_data_line = rows_.front().line;
    if (options_.header_line == 0) return;
    if (options_.header_line) return take_given_header();
    if (typed_.empty() || has_numbered_header()) return take_header(0);
    if (const auto header = best_header()) return take_header(*header);
    const auto first = std::ranges::find_if(rows_, [&](const auto& row) { return !is_title(row); });
    if (first != rows_.end()) layout_.first_data_line = first->line;
    take_commented_header();
  }

 private:
  /// How a row's cells look in the columns that mostly hold values.
  struct Look {
    std::size_t values = 0;
    std::size_t names = 0;
    std::size_t known_names = 0;
    std::size_t damaged = 0;

    bool is_data() const { return values > 0 && names == 0; }
    bool is_header() const { return known_names > 0 || (names > 0 && values + damaged == 0); }
  };

  bool mostly_values(std::size_t column) const {
    std::size_t values = 0;
    std::size_t texts = 0;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (rows_[i].cells.size() != width_ || !has_any_value(rows_[i])) continue;
      if (is_value(rows_[i].kind(column))) {
        values += i + 1;
      } else if (!is_missing(rows_[i].cell(column))) {
        texts += i + 1;
      }
    }
    return values > 0 && 2 * values >= texts;
  }

  bool is_known(std::string_view name) const {
    return meaning_of(name) != Meaning::unknown ||
           std::ranges::find(wanted_, folded_name(to_utf8(name))) != wanted_.end();
  }

  Look look_at(const StoredRow& row) const {
    Look look;
    for (const std::size_t column : typed_) {
      const std::string_view cell = row.cell(column);
      if (is_value(row.kind(column))) {
        ++look.values;
      } else if (could_be_name(cell)) {
        ++look.names;
        if (is_known(cell)) ++look.known_names;
      } else if (!cell.empty()) {
        ++look.damaged;
      }
    }
    // "Start,2024-01-31" is a note on the export.
    if (look.values >= look.names) look.known_names = look.known_names > 1 ? look.known_names : 0;
    return look;
  }

  bool is_title(const StoredRow& row) const {
    if (is_value(row.kind(0))) return false;
    const Look look = look_at(row);
    if (row.cells.size() == width_) return look.names > 0 && look.values + look.damaged == 0;
    return could_be_name(row.cell(0)) && !look.is_data();
  }

  /// Whether a line of names is more than a title.
  bool names_the_columns(const StoredRow& row, const Look& look) const {
    if (row.cells.size() == 1) return width_ == 1;
    // With too few names, the rows below are the ones at fault: unquoted decimal commas, say.
    return look.names + 1 >= typed_.size() ||
           (layout_.delimiter != blanks && look.known_names > 0 && look.names == row.cells.size());
  }

  /// Pandas numbers unnamed columns from 0, after an empty cell above its index.
  bool has_numbered_header() const {
    const std::vector<std::string>& cells = rows_.front().cells;
    for (std::size_t i = 1; i < cells.size(); ++i) {
      if (cells[i] != std::to_string(i - 1)) return false;
    }
    return cells.size() > 1 && cells[0].empty() && rows_.size() > 1 && rows_[1].cell(0) == "0";
  }

  /// Whether a header may be a row of values with words before them, such as "about 3".
  bool may_be_damaged_row(const StoredRow& header) const {
    return look_at(header).known_names == 0 && std::ranges::any_of(typed_, [&](std::size_t column) {
             const std::string_view cell = header.cell(column);
             return cell.find(' ') != cell.npos && is_value(cell.substr(cell.rfind(' ') + 1));
           });
  }

  /// Below a line that may be data, only known names make a header.
  std::optional<std::size_t> best_header() const {
    constexpr std::size_t longest_preamble = 100;
    std::optional<std::size_t> best;
    std::tuple<bool, std::size_t, bool> best_score{};
    bool below_data = false;
    for (std::size_t i = 0; i < std::min(rows_.size(), longest_preamble); ++i) {
      const StoredRow& row = rows_[i];
      const Look look = look_at(row);
      const bool full_width = row.cells.size() >= width_;
      if (look.values > 0 && is_value(row.kind(0)) && full_width && !look.is_header()) break;
      below_data = below_data || (look.is_data() && full_width);
      if (!look.is_header() || (below_data && look.known_names == 0)) continue;
      if (best && best == i - 1 && std::get<0>(best_score) && look.known_names == 0 &&
          is_units_row(row)) {
        break;
      }
      const bool fills = names_the_columns(row, look);
      const std::tuple score(fills, look.known_names, look.names == typed_.size());
      // The same header again belongs to a second file, joined to the first.
      if (below_data && best && score == best_score &&
          (rows_[*best].cells == row.cells || rows_[i - 1].line + 1 == row.line)) {
        break;
      }
      if (fills && score >= best_score) std::tie(best, best_score) = std::tuple(i, score);
    }
    return best;
  }

  void take_given_header() {
    if (!top_.comments.empty() && top_.comments.front().line == options_.header_line) {
      const auto& [line, text] = top_.comments.front();
      return set_names(cut_row(line, text, layout_.delimiter), text);
    }
    take_header(0);
  }

  /// Whether the line just above the header would make as good a header.
  bool is_rival(const StoredRow& above, const StoredRow& header) const {
    return above.line + 1 == header.line && above.cells.size() == header.cells.size() &&
           look_at(above).names == typed_.size() && look_at(header).known_names == 0;
  }

  void take_header(std::size_t index) {
    const StoredRow& header = rows_[index];
    layout_.first_data_line = header.line + 1;
    if (index + 1 < rows_.size() && is_units_row(rows_[index + 1])) {
      layout_.first_data_line = rows_[index + 1].line + 1;
    } else if (index + 1 < rows_.size() && is_row_of_dashes(rows_[index + 1])) {
      layout_.first_data_line = rows_[index + 1].line + 1;
      layout_.warnings.push_back("left out the dashes on line " +
                                 std::to_string(rows_[index + 1].line) + " as part of the header");
    }
    LineTally passed;
    for (std::size_t i = 0; i < index; ++i) {
      if (rows_[i].cells.size() == width_ && look_at(rows_[i]).is_data()) passed.add(rows_[i].line);
    }
    if (passed.count > 0) {
      layout_.warnings.push_back("left out " + passed.text() +
                                 " above the header; if that is data, give --header no");
    }
    const bool rivalled = index > 0 && is_rival(rows_[index - 1], header);
    if (!options_.header_line && (rivalled || may_be_damaged_row(header))) {
      layout_.warnings.push_back("line " + std::to_string(header.line) +
                                 " was taken for the header; if it is a bad row, give --header " +
                                 (rivalled ? std::to_string(header.line - 1) : "no"));
    }
    set_names(header, top_.texts[index]);
  }

  /// NumPy and gnuplot put the names in a comment, and web servers after "#Fields:".
  void take_commented_header() {
    for (auto comment = top_.comments.rbegin(); comment != top_.comments.rend(); ++comment) {
      std::string_view text = comment->text;
      for (const char* label : {"Fields:", "Columns:", "columns:"}) take(text, label);
      for (const char delimiter : {layout_.delimiter, ',', blanks}) {
        const StoredRow row = cut_row(comment->line, text, delimiter);
        const Look look = look_at(row);
        if (look.known_names == 0 || look.values > 0) continue;
        if (row.cells.size() == width_ || delimiter == blanks) set_names(row, text);
        if (layout_.names.size() + layout_.joined.size() == width_) return;
        layout_.names.clear();
        layout_.header_line = 0;
        layout_.width = width_;
      }
    }
  }

  void set_names(const StoredRow& header, std::string_view text) {
    std::vector<std::string> names = header.cells;
    const auto first = std::ranges::find_if(rows_, [&](const StoredRow& row) {
      return row.line > header.line && row.cells.size() == width_ && has_any_value(row);
    });
    if (first != rows_.end() && names.size() != width_) {
      // R leaves the column of row names without a name.
      const bool row_names =
          top_.texts[first - rows_.begin()].starts_with("\"1\"") && !first->cells.back().empty();
      if (row_names && names.size() + 1 == width_) {
        names.insert(names.begin(), "");
      } else if (layout_.delimiter == blanks) {
        names = names_between_blanks(names, text, *first);
      }
    }
    if (names.empty()) return;
    layout_.header_line = header.line;
    layout_.width = names.size();
    layout_.names = std::move(names);
  }

  /// Empty if the names cannot be matched to the columns.
  std::vector<std::string> names_between_blanks(const std::vector<std::string>& words,
                                                std::string_view text, const StoredRow& data) {
    const std::vector<std::size_t> joined = joinable_cells(data);
    for (const auto& names : {words, widely_spaced_names(text), with_qualifiers_joined(words)}) {
      if (names.size() == width_) return names;
      if (names.size() + joined.size() == width_) {
        layout_.joined = joined;
        return names;
      }
    }
    const bool ends_in_free_text =
        words.size() < width_ && joined.empty() && data.kind(words.size() - 1) == CellKind::text;
    return ends_in_free_text ? words : std::vector<std::string>();
  }

  const TopLines& top_;
  const std::vector<StoredRow>& rows_;
  const FormatOptions& options_;
  TextLayout& layout_;
  std::size_t width_;
  std::vector<std::size_t> typed_;
  std::vector<std::string> wanted_;
};

}  // namespace

void find_header(const TopLines& top, const FormatOptions& options, TextLayout& layout) {
  HeaderFinder(top, options, layout).find();
}

}  // namespace crossq::io::reading
