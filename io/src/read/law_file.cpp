#include <fmt/core.h>

#include "crossq/io/read_trace.hpp"
#include "read/value_columns.hpp"

namespace crossq::io {
namespace reading {
namespace {

model::Table read_observations(DataFile& file, std::optional<std::size_t> column,
                               std::vector<std::string>& notes) {
  if (!column && file.columns().size() == 1) column = 0;
  if (!column) {
    const std::vector<std::size_t> candidates = value_columns(file);
    if (candidates.size() != 1) {
      const bool maybe_one = !file.has_names() && file.columns().size() == 2 &&
                             file.layout() != nullptr && file.layout()->delimiter == ',';
      file.refuse_listing_columns(fmt::format(
          "{}: cannot tell which column holds the values; write empirical(FILE,column=C){}",
          file.name(), maybe_one ? ", or give --decimal comma if each line is one number" : ""));
    }
    column = candidates.front();
    notes.push_back(fmt::format("{}: the values are from {}", file.name(), file.label(*column)));
  }
  ColumnReader values(file, *column);
  model::Table table;
  read_each_row(file, {&values}, notes,
                [&](const Row& row) { table.values.push_back(to_double(values.amount(row))); });
  table.probabilities.assign(table.values.size(), 1);
  return table;
}

model::Table read_value_counts(DataFile& file, std::optional<std::size_t> column,
                               std::vector<std::string>& notes) {
  const auto pair = find_column_pair(file, column, {Meaning::count, Meaning::probability});
  if (!pair) {
    file.refuse_listing_columns(
        file.name() + ": a histogram needs two columns, or two that are named value and count");
  }
  if (file.columns().size() > 2 || pair->value > pair->other) {
    notes.push_back(fmt::format("{}: the values are from {} and the counts from {}", file.name(),
                                file.label(pair->value), file.label(pair->other)));
  }
  ColumnReader values(file, pair->value);
  ColumnReader counts(file, pair->other);
  model::Table table;
  read_each_row(file, {&values, &counts}, notes, [&](const Row& row) {
    const double value = to_double(values.amount(row));
    const auto count = number_or_percentage(counts, row);
    if (!count || to_double(*count) > 1e100) counts.reject(row, "is not a count");
    if (to_double(*count) == 0) return;
    table.values.push_back(value);
    table.probabilities.push_back(to_double(*count));
  });
  if (table.values.empty()) {
    throw model::InputError(file.name() + ": every count is 0, but at least one must be positive");
  }
  return table;
}

}  // namespace
}  // namespace reading

model::Table read_law_file(const model::LawFile& file, const std::filesystem::path& folder,
                           const Settings& settings, std::vector<std::string>& notes) {
  reading::FormatOptions options = reading::format_options(settings);
  if (!file.column.empty()) options.wanted_names.push_back(file.column);
  reading::DataFile data(file.path == "-" ? "-" : folder / file.path, std::move(options));
  std::optional<std::size_t> column;
  if (!file.column.empty()) column = data.find_column(file.column, "column=");
  return file.kind == model::LawFile::Kind::histogram
             ? reading::read_value_counts(data, column, notes)
             : reading::read_observations(data, column, notes);
}

}  // namespace crossq::io
