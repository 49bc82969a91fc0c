#include "read/column_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "crossq/model/text.hpp"
#include "read/amount_text.hpp"
#include "read/column_names.hpp"

namespace crossq::io::reading {
namespace {

bool reads_with_mark(std::string_view text, char mark) {
  if (text.ends_with('%')) text = model::trimmed(text.substr(0, text.size() - 1));
  return parse_decimal(text, mark) || parse_duration(text, mark);
}

/// The decimal separator, if the cell makes sense with only one of the two.
std::optional<char> mark_shown_by(std::string_view cell) {
  if (cell.find_first_of(".,") == std::string_view::npos) return std::nullopt;
  std::string storage;
  cell = plain_cell(cell, storage);
  const bool point = reads_with_mark(cell, '.');
  if (point == reads_with_mark(cell, ',')) return std::nullopt;
  return point ? '.' : ',';
}

/// What most of the sample shows in one column, or else in all the numeric ones.
std::optional<char> mark_in_sample(const DataFile& file, std::optional<std::size_t> column) {
  std::int64_t points = 0;
  std::int64_t commas = 0;
  for (const StoredRow& row : file.sample()) {
    for (std::size_t i = 0; i < std::min(row.cells.size(), file.columns().size()); ++i) {
      if (column ? i != column : file.columns()[i].kind != CellKind::number) continue;
      if (const auto mark = mark_shown_by(row.cells[i])) ++(mark == '.' ? points : commas);
    }
  }
  if (points + commas == 0) return std::nullopt;
  return points >= commas ? '.' : ',';
}

/// Whether the numbers are really dates, as 20240131103000 is.
bool holds_compact_dates(const DataFile& file, std::size_t column) {
  const bool named_date = meaning_of(file.columns()[column].name) == Meaning::date;
  return std::ranges::all_of(file.sample(), [&](const StoredRow& row) {
    if (row.kind(column) != CellKind::number) return true;
    const auto moment = parse_moment(row.cell(column), true);
    return moment && moment->date && (moment->clock || named_date) &&
           moment->date->fields[0] >= 1980 && moment->date->fields[0] < 2100 &&
           moment->date->day(DateOrder::ymd);
  });
}

}  // namespace

ColumnReader::ColumnReader(DataFile& file, std::size_t column, std::optional<Decimal> unit)
    : file_(file),
      column_(column),
      unit_(unit),
      kind_(file.columns()[column].kind),
      mark_(file.options().decimal_mark),
      order_(file.options().date_order),
      dated_alike_{column} {
  if (kind_ == CellKind::number && !unit && holds_compact_dates(file, column)) {
    compact_dates_ = true;
    kind_ = CellKind::date_and_clock;
  }
  if (!is_value(kind_)) kind_ = CellKind::number;
  // JSON's own numbers have points, whatever the other files of the run have.
  const auto has_comma = [&](const StoredRow& row) {
    return row.cell(column).find(',') != std::string_view::npos;
  };
  if (file.layout() == nullptr && std::ranges::none_of(file.sample(), has_comma)) mark_ = '.';
}

Decimal ColumnReader::amount(const Row& row) {
  const std::string_view text = cell(row);
  const char mark = mark_for(text, row);
  if (const auto number = parse_decimal(text, mark)) {
    if (kind_ == CellKind::number || compact_dates_ || unit_ || number->digits == 0) {
      return checked(*number * factor(), row);
    }
    reject(row, "has no unit, unlike the rest of its column");
  }
  auto seconds = parse_duration(text, mark);
  if (!seconds) {
    const bool negative = text.starts_with('-');
    const auto moment = parse_moment(text.substr(negative ? 1 : 0));
    if (!moment || !moment->is_duration()) reject_form(row, "a number or a duration");
    if (negative) reject(row, "is negative");
    seconds = clock_seconds(*moment->clock, row, true);
  }
  if (!gives_seconds()) reject(row, "is not a plain number, unlike the rest of its column");
  return checked(*seconds, row);
}

Decimal ColumnReader::moment(const Row& row) {
  if (!is_value(file_.columns()[column_].kind) && !is_value(cell(row))) {
    reject_form(row, "a number, a date or a time in a form that crossq reads");
  }
  if (kind_ == CellKind::number || kind_ == CellKind::duration) return amount(row);
  const auto moment = parse_moment(cell(row), compact_dates_);
  if (!moment || moment->date.has_value() != has_date(kind_)) {
    reject_form(row, has_date(kind_) ? "a date like the others" : "a time of day like the others");
  }
  return calendar_seconds(*moment, row);
}

std::string_view ColumnReader::cell(const Row& row) {
  const std::string_view text = plain_cell(row.cell(column_), storage_);
  if (text.empty()) throw BadRow(file_.place(row.line, column_) + ": the value is missing");
  return text;
}

Decimal ColumnReader::checked(Decimal value, const Row& row) const {
  if (value.digits < 0) reject(row, "is negative");
  // Squares and sums of squares must still be finite.
  if (value.exponent > 60 && to_double(value) > 1e100) reject(row, "is above the limit of 1e100");
  return value;
}

Decimal ColumnReader::clock_seconds(const ClockText& clock, const Row& row, bool is_duration) {
  hourless_ = !clock.has_hours;
  if (clock.has_seconds || clock.has_meridiem) return clock.seconds;
  if (unit_ && to_double(*unit_) < 60) {
    hourless_ = true;
    return {clock.seconds.digits / 60, 0};
  }
  if (is_duration && !unit_) {
    refuse(row,
           "may be minutes and seconds, or hours and minutes; give the unit of its last part with "
           "--service-unit s or --service-unit min (--time-unit for gaps)");
  }
  if (!unit_ && !std::exchange(has_short_clocks_, true) && clock.seconds < Decimal{3600, 0}) {
    warn(row, "was read as hours and minutes; for minutes and seconds give --time-unit s");
  }
  return clock.seconds;
}

Decimal ColumnReader::calendar_seconds(const MomentText& moment, const Row& row) {
  Decimal seconds;
  if (moment.date) seconds.digits = Int128{day_of(*moment.date, row)} * 86400;
  if (!moment.clock) return seconds;
  if (moment.offset.has_value() != has_offsets_.value_or(moment.offset.has_value())) {
    reject(row, moment.offset ? "has a time zone, unlike the times above it"
                              : "has no time zone, unlike the times above it");
  }
  has_offsets_ = moment.offset.has_value();
  seconds.digits -= moment.offset.value_or(0);
  return seconds + (moment.date ? moment.clock->seconds : clock_seconds(*moment.clock, row, false));
}

std::int64_t ColumnReader::day_of(const DateText& date, const Row& row) {
  const bool given = file_.options().date_order.has_value();
  if (!date.day(DateOrder::dmy) && !date.day(DateOrder::mdy) && !given) {
    if (date.short_year && date.day(DateOrder::ymd)) refuse(row, "needs --date-order ymd");
    reject(row, "is not a date of the calendar");
  }
  if (!date.order && !order_) order_ = settle_order(date, row);
  const DateOrder order = order_.value_or(DateOrder::ymd);
  const auto day = date.day(order);
  if (!day) {
    reject(row, date.order ? "is not a date of the calendar"
                           : "is not a date in the order of the others (see --date-order)");
  }
  if (date.short_year && !date.order && !given) {
    // 24-01-15 to 24-01-16 is a day, which would pass for a year.
    if (last_date_ && std::abs(*day - last_date_->day(order).value_or(*day)) >= 365) {
      refuse(row, "may have the year first or last; give --date-order ymd, dmy or mdy");
    }
    last_date_ = date;
  }
  return *day;
}

DateOrder ColumnReader::settle_order(const DateText& date, const Row& row) {
  bool dates_differ = false;
  std::string storage;
  const auto rows = file_.rows(column_);
  for (Row other; rows->next(other);) {
    for (const std::size_t column : dated_alike_) {
      const auto moment = parse_moment(plain_cell(other.cell(column), storage));
      if (!moment || !moment->date) continue;
      const bool day_first = moment->date->day(DateOrder::dmy).has_value();
      if (day_first != moment->date->day(DateOrder::mdy).has_value()) {
        return day_first ? DateOrder::dmy : DateOrder::mdy;
      }
      dates_differ = dates_differ || (day_first && moment->date->fields != date.fields);
    }
  }
  // Within one day the order is no matter.
  if (!dates_differ) return DateOrder::dmy;
  if (!date.dotted) {
    refuse(row,
           "may have the day or the month first, and no date in the file tells which; give "
           "--date-order dmy or --date-order mdy");
  }
  if (column_ == dated_alike_.front()) {
    warn(row, "was read with the day first, as is usual with dots; see --date-order");
  }
  return DateOrder::dmy;
}

char ColumnReader::mark_for(std::string_view text, const Row& row) {
  if (mark_) return *mark_;
  if (text.find_first_of(".,") == std::string_view::npos) return '.';
  if (!reads_with_mark(text, '.') && !reads_with_mark(text, ',')) return '.';
  mark_ = settle_mark(text, row);
  return *mark_;
}

// 1.234 and 1,234 are each a number either way, and differ a thousandfold.
char ColumnReader::settle_mark(std::string_view text, const Row& row) {
  if (const auto mark = mark_in_sample(file_, column_)) return *mark;
  if (const auto mark = mark_shown_by(text)) return *mark;
  const bool has_point = text.find('.') != std::string_view::npos;
  const char delimiter = file_.layout() != nullptr ? file_.layout()->delimiter : ',';
  const auto elsewhere = mark_in_sample(file_, std::nullopt);
  if (has_point && (elsewhere ? elsewhere == '.' : delimiter == ',')) return '.';

  bool has_integers = false;
  bool has_last_zeros = false;
  const auto rows = file_.rows(column_);
  for (Row other; rows->next(other);) {
    const std::string_view cell = other.cell(column_);
    if (const auto mark = mark_shown_by(cell)) return *mark;
    if (cell.find_first_of(".,") != std::string_view::npos) {
      has_last_zeros = has_last_zeros || cell.ends_with('0');
    } else {
      has_integers = has_integers || (cell != "0" && is_value(cell));
    }
  }
  if (elsewhere) return *elsewhere;
  // Whatever writes 2 for 2.000 would write 1.5 for 1.500.
  const bool semicolons = delimiter == ';';
  const bool doubtful = has_point ? has_integers && (semicolons || has_last_zeros) : !semicolons;
  const char* name = has_point ? "point" : "comma";
  if (doubtful) {
    refuse(row, fmt::format("may have a decimal {0} or a {0} between thousands, and no number in "
                            "the file tells which; give --decimal point or --decimal comma",
                            name));
  }
  if (semicolons || has_integers) {
    warn(row, fmt::format("was read with a decimal {}; if that separates thousands, give "
                          "--decimal {}",
                          name, has_point ? "comma" : "point"));
  }
  return has_point ? '.' : ',';
}

void ColumnReader::reject_form(const Row& row, std::string_view expected) const {
  if (is_missing(row.cell(column_))) reject(row, "is not a finite number");
  const auto shown = mark_shown_by(row.cell(column_));
  if (shown && mark_ && shown != mark_) {
    reject(row, fmt::format("is not a number with a decimal {} (see --decimal)",
                            mark_ == '.' ? "point" : "comma"));
  }
  reject(row, fmt::format("is not {}", expected));
}

std::string ColumnReader::remark(const Row& row, std::string_view what) const {
  return fmt::format("{}: {} {}", file_.place(row.line, column_),
                     model::in_quotes(to_utf8(row.cell(column_))), what);
}

void ColumnReader::warn(const Row& row, std::string_view what) {
  warnings_.push_back(remark(row, what));
}

void ColumnReader::reject(const Row& row, std::string_view why) const {
  throw BadRow(remark(row, why));
}

void ColumnReader::refuse(const Row& row, std::string_view why) const {
  throw model::InputError(remark(row, why));
}

}  // namespace crossq::io::reading
