#include "read/trace_pass.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "crossq/model/text.hpp"
#include "read/amount_text.hpp"

namespace crossq::io::reading {
namespace {

Decimal time_of_day(Decimal seconds) {
  const auto days = static_cast<std::int64_t>(std::floor(to_double(seconds) / 86400));
  return seconds - Decimal{days, 0} * seconds_in_day;
}

bool is_quick_factor(Decimal factor) {
  return factor.digits < 100'000'000'000'000'000 && factor.exponent <= 20;
}

}  // namespace

TracePass::TracePass(DataFile& file, const TraceColumns& columns, const TraceOptions& options)
    : file_(file),
      columns_(columns),
      options_(options),
      rows_(file.rows(columns.last_used())),
      days_(options.next_day),
      bad_rows_(file) {
  if (columns.date) date_.emplace(file, columns.date->index);
  if (columns.time) time_.emplace(file, columns.time->index, options.time_unit);
  if (columns.gap) gap_.emplace(file, columns.gap->index, options.time_unit);
  if (columns.start) start_.emplace(file, columns.start->index, options.time_unit);
  if (columns.end) end_.emplace(file, columns.end->index, options.time_unit);
  if (columns.service) service_.emplace(file, columns.service->index, options.service_unit);

  share_date_order();
  plan_plain_rows();
}

void TracePass::share_date_order() {
  std::vector<ColumnReader*> dated;
  std::vector<std::size_t> columns;
  for (auto* reader : {&date_, &time_, &start_, &end_}) {
    if (!*reader || !has_date((*reader)->kind())) continue;
    dated.push_back(&**reader);
    columns.push_back((*reader)->column());
  }
  for (ColumnReader* reader : dated) reader->share_date_order(columns);
}

void TracePass::plan_plain_rows() {
  const TextLayout* layout = file_.layout();
  if (layout == nullptr || !layout->joined.empty() || start_ || end_ || options_.scale_divisor ||
      arrivals().kind() != CellKind::number) {
    return;
  }
  PlainRows plain{
      layout->delimiter, layout->width, !time_, {arrivals().column(), arrivals().factor()}};
  if (service_) {
    plain.service = {service_->column(),
                     service_->factor() * options_.scale.value_or(Decimal{1, 0})};
    if (service_->kind() != CellKind::number || !is_quick_factor(plain.service->factor) ||
        service_->column() == arrivals().column()) {
      return;
    }
  }
  plain_ = plain;
}

std::size_t TracePass::fill(std::span<model::TraceRow> out) {
  std::size_t filled = 0;
  for (Arrival arrival; filled < out.size();) {
    const bool started = count_ > 0 || filled > 0;
    if (started) filled += fill_plain(out.subspan(filled));
    if (filled == out.size() || !next(arrival)) break;
    out[filled++] = {started ? gap_before(arrival) : 0, arrival.service};
    last_time_ = arrival.time;
  }
  count(out.first(filled));
  if (filled < out.size()) require_two_rows();
  return filled;
}

std::size_t TracePass::fill_plain(std::span<model::TraceRow> out) {
  if (!plain_) return 0;
  plain_->arrival.mark = arrivals().decimal_mark();
  if (service_) plain_->service->mark = service_->decimal_mark();
  return plain_->read(static_cast<TextRows&>(*rows_).lines(), last_time_, out);
}

double TracePass::gap_before(const Arrival& arrival) {
  if (!time_) return to_double(arrival.time);
  const Decimal difference = arrival.time - last_time_;
  if (difference.digits < 0) throw OutOfOrder();
  const double gap = to_double(difference);
  // A customer log's own gap is free of the clock's rounding, but is stale if rows were removed.
  if (logged_gap_ && std::abs(*logged_gap_ - gap) <= 2e-15 * to_double(arrival.time)) {
    return *logged_gap_;
  }
  return gap;
}

std::vector<model::TraceRow> TracePass::sorted() {
  std::vector<Arrival> arrivals;
  for (Arrival arrival; next(arrival);) {
    if (!arrivals.empty() && arrival.time < arrivals.back().time) out_of_order_.add(row_.line);
    arrivals.push_back(arrival);
  }
  std::stable_sort(arrivals.begin(), arrivals.end(),
                   [](const Arrival& a, const Arrival& b) { return a.time < b.time; });
  std::vector<model::TraceRow> rows(arrivals.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i] = {i > 0 ? to_double(arrivals[i].time - arrivals[i - 1].time) : 0, arrivals[i].service};
  }
  count(rows);
  require_two_rows();
  return rows;
}

bool TracePass::next(Arrival& arrival) {
  while (rows_->next(row_)) {
    bool wanted = false;
    if (bad_rows_.attempt(row_, [&] { wanted = read_row(arrival); }) && wanted) return true;
  }
  return false;
}

bool TracePass::read_row(Arrival& arrival) {
  Decimal as_written;
  if (time_) {
    arrival.time = read_time(as_written);
    if (gap_) {
      skipped_gaps_ = skipped_gaps_ + gap_->amount(row_);
      if (is_left_out_as_lost()) return false;
    }
  } else {
    // The first customer has nobody before it, so tables often leave its gap empty.
    const bool first = row_.line == file_.sample().front().line;
    if (!first || !is_missing(row_.cell(gap_->column()))) {
      skipped_gaps_ = skipped_gaps_ + gap_->amount(row_);
    }
    arrival.time = skipped_gaps_;
  }
  const std::optional<Decimal> wait = read_wait(as_written);
  Decimal service = read_service(as_written);
  const double unscaled = wait ? to_double(service) : 0;
  if (options_.scale) service = service * *options_.scale;
  arrival.service = to_double(service) / options_.scale_divisor.value_or(1);
  if (wait) observed_.add(to_double(*wait), end_ ? unscaled : arrival.service);
  if (time_ && gap_) logged_gap_ = to_double(skipped_gaps_);
  skipped_gaps_ = {};
  return true;
}

Decimal TracePass::read_time(Decimal& as_written) {
  as_written = time_->moment(row_);
  if (date_) {
    if (!has_date(date_->kind())) date_->reject(row_, "is not a date");
    const Decimal date = date_->moment(row_);
    return date - time_of_day(date) + as_written;
  }
  if (time_->kind() != CellKind::clock) return as_written;
  if (const auto time = days_.advance(as_written, time_->clock_period())) return *time;
  throw model::InputError(fmt::format(
      "{}: {} is hours before the time above it, so it may be on the next day or out of order; "
      "give --next-day yes or --next-day no, or the dates with --date-column",
      file_.place(row_.line, time_->column()), model::in_quotes(row_.cell(time_->column()))));
}

/// From a moment of one column to the row's moment in another, across midnight if need be.
Decimal TracePass::elapsed(const ColumnReader& from, Decimal earlier, ColumnReader& to) {
  Decimal later = to.moment(row_);
  if (from.kind() != CellKind::clock && to.kind() != CellKind::clock) return later - earlier;
  if (has_date(from.kind())) earlier = time_of_day(earlier);
  if (has_date(to.kind())) later = time_of_day(later);
  const Decimal difference = later - earlier;
  const Decimal period = to.clock_period();
  return (difference + difference + period).digits < 0 ? difference + period : difference;
}

std::optional<Decimal> TracePass::read_wait(Decimal as_written) {
  if (!start_ || !time_ || start_->column() == time_->column()) return std::nullopt;
  // Whoever was never served has no start, and is a customer all the same.
  if (!end_ && is_missing(row_.cell(start_->column()))) return std::nullopt;
  try {
    const Decimal wait = elapsed(*time_, as_written, *start_);
    if (wait.digits >= 0) return wait;
    if (columns_.lost) return Decimal{};
    start_->reject(row_, "is before the arrival, so the wait is negative");
  } catch (const BadRow&) {
    if (end_ || !columns_.start->guessed) throw;
    unobserved_.add(row_.line);
    return std::nullopt;
  }
}

Decimal TracePass::read_service(Decimal as_written) {
  if (service_) return service_->amount(row_);
  if (!end_) return {};
  const Decimal service =
      start_ ? elapsed(*start_, start_->moment(row_), *end_) : elapsed(*time_, as_written, *end_);
  if (service.digits < 0)
    end_->reject(row_, "is before the start, so the service time is negative");
  return service;
}

// Without a limit on the room they would be served, and delay those whom they did not delay.
bool TracePass::is_left_out_as_lost() {
  const std::string_view batch = row_.cell(*columns_.batch);
  if (!batch.empty()) {
    has_batches_ = has_batches_ || batch == last_batch_;
    last_batch_ = batch;
  }
  if (options_.has_room || row_.cell(*columns_.lost) != "1") return false;
  lost_.add(row_.line);
  return true;
}

void TracePass::ObservedWaits::add(double wait, double service) {
  const double deviation = wait - mean;
  mean += deviation / ++count;
  squares += deviation * (wait - mean);
  waited += wait > 0 ? 1 : 0;
  services += service;
}

void TracePass::count(std::span<const model::TraceRow> rows) {
  count_ += static_cast<std::int64_t>(rows.size());
  double span = 0;
  double work = 0;
  for (const model::TraceRow& row : rows) {
    span += row.gap;
    work += row.service;
  }
  span_ += span;
  work_ += work;
}

void TracePass::require_two_rows() const {
  if (count_ >= 2) return;
  const std::string skipped = bad_rows_.count() > 0 ? " (" + bad_rows_.warning() + ")" : "";
  throw model::InputError(fmt::format("{} has {} of data{}, but a trace needs at least two rows",
                                      file_.name(), count_ == 0 ? "no rows" : "only one row",
                                      skipped));
}

}  // namespace crossq::io::reading
