#include "read/value_columns.hpp"

#include <algorithm>

#include "crossq/model/text.hpp"
#include "read/amount_text.hpp"

namespace crossq::io::reading {
namespace {

bool numbers_the_rows(const DataFile& file, std::size_t column) {
  const std::string& name = file.columns()[column].name;
  return file.has_names() &&
         (meaning_of(name) == Meaning::row_number || name == "#" || (column == 0 && name.empty()));
}

}  // namespace

std::vector<std::size_t> value_columns(const DataFile& file) {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < file.columns().size(); ++i) {
    const CellKind kind = file.columns()[i].kind;
    if (is_value(kind) && !has_date(kind) && !numbers_the_rows(file, i)) found.push_back(i);
  }
  return found;
}

std::optional<ColumnPair> find_column_pair(const DataFile& file, std::optional<std::size_t> value,
                                           std::initializer_list<Meaning> meanings) {
  std::vector<std::size_t> rest = value_columns(file);
  if (file.columns().size() == 2) rest = {0, 1};
  std::erase(rest, value);
  const auto take_named = [&](std::initializer_list<Meaning> wanted) -> std::optional<std::size_t> {
    for (const Meaning meaning : wanted) {
      const auto has_it = [&](auto i) { return meaning_of(file.columns()[i].name) == meaning; };
      if (std::ranges::count_if(rest, has_it) != 1) continue;
      const std::size_t column = *std::ranges::find_if(rest, has_it);
      std::erase(rest, column);
      return column;
    }
    return std::nullopt;
  };
  auto other = take_named(meanings);
  if (!value) {
    value = take_named(
        {Meaning::value, Meaning::time, Meaning::service, Meaning::duration, Meaning::gap});
  }
  if (rest.size() == (value ? 0U : 1U) + (other ? 0U : 1U)) {
    if (!value) value = rest.front();
    if (!other) other = rest.back();
  }
  if (!value || !other) return std::nullopt;
  return ColumnPair{*value, *other};
}

void read_each_row(DataFile& file, std::initializer_list<const ColumnReader*> readers,
                   std::vector<std::string>& notes, const std::function<void(const Row&)>& read) {
  std::size_t last_used = 0;
  for (const ColumnReader* reader : readers) last_used = std::max(last_used, reader->column());
  const auto rows = file.rows(last_used);
  BadRows bad_rows(file);
  bool any_good = false;
  for (Row row; rows->next(row);) any_good = bad_rows.attempt(row, [&] { read(row); }) || any_good;
  if (!any_good) {
    throw model::InputError(file.name() + " has no rows that can be read; " + bad_rows.warning());
  }
  if (bad_rows.count() > 0) notes.push_back(bad_rows.warning());
  for (const std::string& warning : rows->warnings()) notes.push_back(file.name() + ": " + warning);
  for (const ColumnReader* reader : readers) {
    notes.insert(notes.end(), reader->warnings().begin(), reader->warnings().end());
  }
}

std::optional<Decimal> number_or_percentage(ColumnReader& reader, const Row& row) {
  std::string storage;
  std::string_view text = plain_cell(row.cell(reader.column()), storage);
  if (text.empty()) reader.reject(row, "is empty, so the value is missing");
  const bool percent = text.ends_with('%');
  if (percent) text = model::trimmed(text.substr(0, text.size() - 1));
  auto number = parse_decimal(text, reader.mark_for(text, row));
  if (number && number->digits < 0) reader.reject(row, "is negative");
  if (number && percent) number->exponent -= 2;
  return number;
}

}  // namespace crossq::io::reading
