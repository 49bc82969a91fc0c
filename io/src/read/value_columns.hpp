#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "read/column_names.hpp"
#include "read/column_reader.hpp"

// What the files of laws and of claimed distributions have in common.
namespace crossq::io::reading {

/// The columns that may hold numbers or durations, but for one that only numbers the rows.
std::vector<std::size_t> value_columns(const DataFile& file);

/// A column of values, and one that says something of each.
struct ColumnPair {
  std::size_t value;
  std::size_t other;
};

/// Two columns are taken in their order unless their names say otherwise. Among more, the names
/// must tell: the other column has the first of the `meanings` that any column has.
std::optional<ColumnPair> find_column_pair(const DataFile& file, std::optional<std::size_t> value,
                                           std::initializer_list<Meaning> meanings);

/// Calls `read` for each row, which may throw BadRow, and notes what the user should know.
/// Throws InputError if no row is good.
void read_each_row(DataFile& file, std::initializer_list<const ColumnReader*> readers,
                   std::vector<std::string>& notes, const std::function<void(const Row&)>& read);

/// The row's number in a column that may hold percentages, with all its digits.
std::optional<Decimal> number_or_percentage(ColumnReader& reader, const Row& row);

}  // namespace crossq::io::reading
