#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "read/format_options.hpp"
#include "read/input.hpp"
#include "read/rows.hpp"
#include "read/text_layout.hpp"

namespace crossq::io::reading {

struct Column {
  std::string name;                 ///< in UTF-8; empty if it has none
  CellKind kind = CellKind::empty;  ///< of most of its sample
};

/// A row that --skip-bad-rows would leave out. The message gives the place and the cause.
class BadRow : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file of rows and columns, in whichever form it has, to be read as often as needed.
class DataFile {
 public:
  /// Reads the first rows. Throws InputError if there are none.
  DataFile(const std::filesystem::path& path, FormatOptions options, model::Control control = {});

  const std::string& name() const { return input_.name(); }
  const FormatOptions& options() const { return options_; }
  /// Null for JSON.
  const TextLayout* layout() const { return layout_ ? &*layout_ : nullptr; }
  const std::vector<Column>& columns() const { return columns_; }
  bool has_names() const;
  const std::vector<StoredRow>& sample() const { return sample_; }
  /// Such as "separated by commas, header on line 1, gzip".
  std::string format() const;
  /// A guess from the size of the file; 0 if there is none.
  std::size_t expected_rows() const { return expected_rows_; }

  /// Starts a pass that uses no column beyond `last_used`. Passes may overlap.
  std::unique_ptr<RowReader> rows(std::size_t last_used);

  /// The column with this name, or at this position from 1. `origin` starts the error message.
  std::size_t find_column(std::string_view wanted, std::string_view origin) const;
  /// Its name, or else such as "column 2".
  std::string label(std::size_t column) const;
  /// "log.csv, line 3, column 2 ('service')".
  std::string place(std::int64_t line, std::optional<std::size_t> column = {}) const;
  /// Throws InputError with the message, and the columns with a sample value each.
  [[noreturn]] void refuse_listing_columns(std::string_view message) const;

 private:
  void take_sample(RowReader& rows);
  void describe_columns(const std::vector<std::string>& names, std::size_t count);
  std::vector<std::size_t> columns_named(std::string_view wanted) const;

  FormatOptions options_;
  Input input_;
  std::optional<TextLayout> layout_;
  std::vector<std::string> json_keys_;
  std::string packing_;
  std::vector<Column> columns_;
  std::vector<StoredRow> sample_;
  std::size_t expected_rows_ = 0;
};

/// Stops at a bad row, or counts it, as the user chose.
class BadRows {
 public:
  explicit BadRows(const DataFile& file) : file_(file) {}

  /// Runs `read` on the row, and says whether the row was good.
  template <class Read>
  bool attempt(const Row& row, Read read) {
    try {
      if (!row.fault.empty()) throw BadRow(file_.place(row.line) + ": " + row.fault);
      read();
      return true;
    } catch (const BadRow& bad) {
      add(bad);
      return false;
    }
  }

  std::int64_t count() const { return count_; }
  /// Empty if no row was skipped.
  std::string warning() const;

 private:
  void add(const BadRow& bad);

  const DataFile& file_;
  std::int64_t count_ = 0;
  std::string first_;
};

}  // namespace crossq::io::reading
