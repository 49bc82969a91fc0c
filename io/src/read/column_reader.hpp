#pragma once

#include <optional>
#include <string>
#include <vector>

#include "read/data_file.hpp"
#include "read/decimal.hpp"
#include "read/moment_text.hpp"

namespace crossq::io::reading {

inline constexpr Decimal seconds_in_day{86400, 0};

/// Turns one column's cells into exact values that are not negative. Whatever a cell leaves open,
/// such as the decimal separator, is settled once from the whole file, or else refused.
class ColumnReader {
 public:
  /// `unit` is the seconds in a plain number, if the user gave them.
  ColumnReader(DataFile& file, std::size_t column, std::optional<Decimal> unit = {});

  /// Names the columns, this one among them, that must have one order of day and month.
  void share_date_order(std::vector<std::size_t> columns) { dated_alike_ = std::move(columns); }

  /// A plain number or a duration. Throws BadRow.
  Decimal amount(const Row& row);
  /// A plain number, the seconds since 1970 or the seconds since midnight. Throws BadRow.
  Decimal moment(const Row& row);

  std::size_t column() const { return column_; }
  CellKind kind() const { return kind_; }
  /// What plain numbers are multiplied by.
  Decimal factor() const { return unit_.value_or(Decimal{1, 0}); }
  bool gives_seconds() const { return unit_ || kind_ != CellKind::number; }
  /// After how many seconds its clock starts again.
  Decimal clock_period() const { return hourless_ ? Decimal{3600, 0} : seconds_in_day; }
  /// Empty while no cell has needed one.
  std::optional<char> decimal_mark() const { return mark_; }
  std::optional<DateOrder> date_order() const { return order_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// The decimal separator with which to read this text from the column.
  char mark_for(std::string_view text, const Row& row);
  [[noreturn]] void reject(const Row& row, std::string_view why) const;

 private:
  std::string_view cell(const Row& row);
  Decimal checked(Decimal value, const Row& row) const;
  Decimal clock_seconds(const ClockText& clock, const Row& row, bool is_duration);
  Decimal calendar_seconds(const MomentText& moment, const Row& row);
  std::int64_t day_of(const DateText& date, const Row& row);
  char settle_mark(std::string_view text, const Row& row);
  DateOrder settle_order(const DateText& date, const Row& row);
  std::string remark(const Row& row, std::string_view what) const;
  void warn(const Row& row, std::string_view what);
  [[noreturn]] void reject_form(const Row& row, std::string_view expected) const;
  /// For what skipping the row would not settle.
  [[noreturn]] void refuse(const Row& row, std::string_view why) const;

  DataFile& file_;
  std::size_t column_;
  std::optional<Decimal> unit_;
  CellKind kind_;
  bool compact_dates_ = false;
  bool hourless_ = false;
  bool has_short_clocks_ = false;
  std::optional<char> mark_;
  std::optional<DateOrder> order_;
  std::vector<std::size_t> dated_alike_;
  std::optional<bool> has_offsets_;
  std::optional<DateText> last_date_;
  std::string storage_;
  std::vector<std::string> warnings_;
};

}  // namespace crossq::io::reading
