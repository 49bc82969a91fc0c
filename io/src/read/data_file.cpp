#include "read/data_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "crossq/model/text.hpp"
#include "read/amount_text.hpp"
#include "read/characters.hpp"
#include "read/column_names.hpp"
#include "read/delimiter.hpp"
#include "read/json_rows.hpp"
#include "read/text_rows.hpp"

namespace crossq::io::reading {
namespace {

/// The commonest kind of value, unless text is far commoner: a few bad rows change nothing.
CellKind usual_kind(const std::vector<StoredRow>& sample, std::size_t column) {
  std::map<CellKind, std::size_t> counts;
  std::size_t texts = 0;
  for (const StoredRow& row : sample) {
    if (is_value(row.kind(column))) {
      ++counts[row.kind(column)];
    } else if (!is_missing(row.cell(column))) {
      ++texts;
    }
  }
  // Spreadsheets leave the time off at midnight.
  if (counts.contains(CellKind::date_and_clock)) {
    counts[CellKind::date_and_clock] += std::exchange(counts[CellKind::date], 0);
  }
  const auto most = std::ranges::max_element(counts, {}, [](const auto& n) { return n.second; });
  if (most != counts.end() && 2 * most->second >= texts) return most->first;
  return texts > 0 ? CellKind::text : CellKind::empty;
}

std::string readable_name(std::string_view spelled) {
  std::string storage;
  std::string name(plain_cell(spelled, storage));
  for (auto at = name.find("\"\""); at != std::string::npos; at = name.find("\"\"", at + 1)) {
    name.erase(at, 1);
  }
  return name;
}

/// Whether bytes that are not UTF-8 spell the name in a common code page.
bool spells_in_code_page(std::string_view bytes, std::string_view folded) {
  if (to_utf8(bytes) == bytes) return false;
  return std::ranges::any_of(
      std::array{"CP1250", "CP1251", "CP1253", "CP1254", "CP1255", "CP1256", "CP1257", "CP850",
                 "CP932", "GBK", "CP949", "BIG5", "MACINTOSH"},
      [&](const char* page) { return folded_name(decoded(bytes, page)) == folded; });
}

}  // namespace

DataFile::DataFile(const std::filesystem::path& path, FormatOptions options, model::Control control)
    : options_(std::move(options)), input_(path, options_.memory_files, std::move(control)) {
  const TextSource source = open_text(input_, options_.encoding);
  if (!source.encoding.empty()) packing_ += ", " + model::printable(source.encoding);
  if (source.gzip) packing_ += ", gzip";
  if (is_json(input_, options_.encoding)) {
    JsonRows rows(input_, options_.encoding, {}, true);
    take_sample(rows);
    json_keys_ = rows.names();
    describe_columns(json_keys_, json_keys_.size());
  } else {
    layout_ = find_text_layout(input_, options_);
    TextRows rows(input_, options_.encoding, *layout_, std::nullopt);
    take_sample(rows);
    describe_columns(layout_->names, layout_->width);
  }
  if (sample_.empty()) {
    throw model::InputError(name() + " has no rows of data below its header, so it is empty");
  }
  if (columns_.empty()) {
    throw model::InputError(name() +
                            " holds no JSON records with values; write one object for "
                            "each row, on a line of its own or in one array");
  }
}

void DataFile::take_sample(RowReader& rows) {
  Row row;
  std::size_t bytes = 0;
  for (SampleBudget budget; !budget.is_spent() && rows.next(row); budget.charge(row)) {
    sample_.emplace_back(row);
    for (const std::string_view cell : row.cells) bytes += cell.size() + 1;
  }
  if (layout_ && bytes > 0) expected_rows_ = input_.size().value_or(0) * sample_.size() / bytes;
}

void DataFile::describe_columns(const std::vector<std::string>& names, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    columns_.push_back({i < names.size() ? readable_name(names[i]) : "", usual_kind(sample_, i)});
  }
}

bool DataFile::has_names() const {
  return layout_ ? !layout_->names.empty() : json_keys_.front() != "1";
}

std::string DataFile::format() const {
  if (!layout_) return "JSON" + packing_;
  std::string header = has_names() ? fmt::format("header on line {}", layout_->header_line)
                                   : fmt::format("no header, from line {}", sample_.front().line);
  return fmt::format("{}, {}{}", describe_delimiter(layout_->delimiter), header, packing_);
}

std::unique_ptr<RowReader> DataFile::rows(std::size_t last_used) {
  if (!layout_) return std::make_unique<JsonRows>(input_, options_.encoding, json_keys_, false);
  std::optional<std::size_t> text_column;
  for (std::size_t i = last_used + 1; i < columns_.size() && !text_column; ++i) {
    if (columns_[i].kind == CellKind::text) text_column = i;
  }
  return std::make_unique<TextRows>(input_, options_.encoding, *layout_, text_column);
}

std::vector<std::size_t> DataFile::columns_named(std::string_view wanted) const {
  const std::string folded = folded_name(wanted);
  const std::function<bool(std::size_t)> tests[] = {
      [&](std::size_t i) { return columns_[i].name == wanted; },
      [&](std::size_t i) { return !folded.empty() && folded_name(columns_[i].name) == folded; },
      [&](std::size_t i) {
        return layout_ && !folded.empty() && spells_in_code_page(layout_->names[i], folded);
      }};
  std::vector<std::size_t> found;
  for (const auto& matches : tests) {
    for (std::size_t i = 0; has_names() && i < columns_.size(); ++i) {
      if (matches(i)) found.push_back(i);
    }
    if (!found.empty()) break;
  }
  return found;
}

std::size_t DataFile::find_column(std::string_view wanted, std::string_view origin) const {
  wanted = model::trimmed(wanted);
  const bool is_position =
      !wanted.empty() && wanted.size() <= 9 && std::ranges::all_of(wanted, is_digit);
  const auto position = static_cast<std::size_t>(is_position ? whole_number(wanted) : 0);
  if (position >= 1 && position <= columns_.size()) return position - 1;
  const std::vector<std::size_t> found = columns_named(wanted);
  if (found.size() == 1) return found.front();
  std::string advice = "give its position";
  if (is_position) {
    advice = "positions count from 1";
  } else if (!has_names()) {
    advice = "it has no header, so give a position";
  } else if (found.empty() && columns_.size() <= 200) {
    std::vector<std::string> names;
    names.reserve(columns_.size());
    for (const Column& column : columns_) names.push_back(model::printable(column.name));
    const std::string suggestion = model::suggest(wanted, names);
    advice = suggestion.starts_with("did you mean") ? suggestion : "give a name or a position";
  }
  refuse_listing_columns(fmt::format("{}: {} has {} column {}; {}", origin, name(),
                                     found.empty() ? "no" : "more than one",
                                     model::in_quotes(wanted), advice));
}

std::string DataFile::label(std::size_t column) const {
  const std::string& text = columns_[column].name;
  return has_names() && !text.empty() ? model::printable(text)
                                      : fmt::format("column {}", column + 1);
}

std::string DataFile::place(std::int64_t line, std::optional<std::size_t> column) const {
  std::string text = fmt::format("{}, line {}", name(), line);
  if (!column) return text;
  text += fmt::format(", column {}", *column + 1);
  const std::string& column_name = columns_[*column].name;
  if (has_names() && !column_name.empty()) text += " (" + model::in_quotes(column_name) + ")";
  return text;
}

void DataFile::refuse_listing_columns(std::string_view message) const {
  constexpr std::size_t most_listed = 60;
  std::string text = fmt::format("{}\nThe columns ({}):", message, format());
  for (std::size_t i = 0; i < std::min(columns_.size(), most_listed); ++i) {
    const auto filled =
        std::ranges::find_if(sample_, [&](const StoredRow& row) { return !row.cell(i).empty(); });
    text += fmt::format(
        "\n  {:>2}  {}{}", i + 1, has_names() ? model::in_quotes(columns_[i].name) + ", " : "",
        filled == sample_.end() ? "empty"
                                : "such as " + model::in_quotes(to_utf8(filled->cell(i))));
  }
  if (columns_.size() > most_listed) {
    text += fmt::format("\n  and {} more", columns_.size() - most_listed);
  }
  throw model::InputError(text);
}

void BadRows::add(const BadRow& bad) {
  if (!file_.options().skip_bad_rows) {
    throw model::InputError(
        fmt::format("{}; mend the row, or leave such rows out with --skip-bad-rows", bad.what()));
  }
  if (count_++ == 0) first_ = bad.what();
}

std::string BadRows::warning() const {
  if (count_ == 0) return "";
  if (count_ == 1) return "skipped 1 bad row: " + first_;
  return fmt::format("skipped {} bad rows; the first is {}", count_, first_);
}

}  // namespace crossq::io::reading
