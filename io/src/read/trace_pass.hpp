#pragma once

#include <memory>
#include <optional>
#include <span>

#include "crossq/model/trace.hpp"
#include "crossq/validation/result.hpp"
#include "read/column_reader.hpp"
#include "read/day_counter.hpp"
#include "read/plain_rows.hpp"
#include "read/text_rows.hpp"
#include "read/trace_columns.hpp"
#include "read/trace_options.hpp"

namespace crossq::io::reading {

/// Thrown by a pass that expected rows in order. It is no std::exception, so that a consumer's
/// handlers let it through.
struct OutOfOrder {};

/// One pass over the rows of a trace.
class TracePass {
 public:
  TracePass(DataFile& file, const TraceColumns& columns, const TraceOptions& options);

  /// A model::TraceStream. Throws OutOfOrder, and InputError at the end of too short a trace.
  std::size_t fill(std::span<model::TraceRow> out);
  /// In place of fill: all the rows, sorted stably by arrival.
  std::vector<model::TraceRow> sorted();

  /// How the rows so far were read, and what is odd about them.
  validation::TraceOrigin origin() const;

 private:
  struct Arrival {
    Decimal time;  ///< with a gap column, the gap
    double service = 0;
  };

  /// Of the waits that the start times show, by Welford's method.
  struct ObservedWaits {
    double count = 0, mean = 0, squares = 0, waited = 0, services = 0;
    void add(double wait, double service);
  };

  void share_date_order();
  void plan_plain_rows();
  bool next(Arrival& arrival);
  bool read_row(Arrival& arrival);
  Decimal read_time(Decimal& as_written);
  Decimal elapsed(const ColumnReader& from, Decimal earlier, ColumnReader& to);
  std::optional<Decimal> read_wait(Decimal as_written);
  Decimal read_service(Decimal as_written);
  bool is_left_out_as_lost();
  double gap_before(const Arrival& arrival);
  std::size_t fill_plain(std::span<model::TraceRow> out);
  void count(std::span<const model::TraceRow> rows);
  void require_two_rows() const;

  // These are in trace_origin.cpp.
  std::vector<const ColumnReader*> readers() const;
  const ColumnReader& arrivals() const { return time_ ? *time_ : *gap_; }
  void describe_reading(validation::TraceOrigin& origin) const;
  void warn_of_rows(std::vector<std::string>& warnings) const;
  void warn_of_columns(std::vector<std::string>& warnings) const;
  void warn_of_units(std::vector<std::string>& warnings) const;

  DataFile& file_;
  const TraceColumns& columns_;
  const TraceOptions& options_;
  std::unique_ptr<RowReader> rows_;
  std::optional<ColumnReader> date_, time_, gap_, service_, start_, end_;
  std::optional<PlainRows> plain_;
  DayCounter days_;
  BadRows bad_rows_;

  Row row_;
  Decimal last_time_;
  Decimal skipped_gaps_;
  std::optional<double> logged_gap_;
  std::string last_batch_;

  std::int64_t count_ = 0;
  double span_ = 0;
  double work_ = 0;
  ObservedWaits observed_;
  LineTally out_of_order_;
  LineTally lost_;
  LineTally unobserved_;
  bool has_batches_ = false;
};

}  // namespace crossq::io::reading
