#include "crossq/model/trace_summary.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "family_math.hpp"

namespace crossq::model {
namespace {

double total(std::span<const double> series) {
  return static_cast<double>(std::accumulate(series.begin(), series.end(), 0.0L));
}

double average(std::span<const double> series) {
  return total(series) / static_cast<double>(series.size());
}

bool varies(std::span<const double> series) {
  return std::adjacent_find(series.begin(), series.end(), std::not_equal_to()) != series.end();
}

/// Σ (a − a_mean)(b − b_mean) over the length of b.
double co_moment(std::span<const double> a, double a_mean, std::span<const double> b,
                 double b_mean) {
  return std::transform_reduce(b.begin(), b.end(), a.begin(), 0.0, std::plus(),
                               [&](double y, double x) { return (x - a_mean) * (y - b_mean); });
}

SeriesSummary summarize_series(std::span<const double> series) {
  constexpr std::size_t most_lags = 40;
  const auto [lowest, highest] = std::minmax_element(series.begin(), series.end());
  SeriesSummary summary{average(series), 0, *lowest, *highest,
                        std::count(series.begin(), series.end(), 0.0)};
  if (!varies(series)) return summary;
  const double squares = co_moment(series, summary.mean, series, summary.mean);
  summary.cv = std::sqrt(squares / static_cast<double>(series.size())) / summary.mean;
  const std::size_t lags = std::clamp<std::size_t>(series.size() / 4, 1, most_lags);
  for (std::size_t lag = 1; lag <= lags; ++lag) {
    summary.autocorrelation.push_back(
        co_moment(series, summary.mean, series.subspan(lag), summary.mean) / squares);
  }
  return summary;
}

TraceWindows windows_of(const Trace& trace, double span) {
  if (span == 0) return {};
  const std::size_t count = std::clamp<std::size_t>(trace.rows.size() / 25, 2, 60);
  TraceWindows windows{span / static_cast<double>(count), std::vector<double>(count),
                       std::vector<double>(trace.has_service ? count : 0)};
  double time = -trace.rows[0].gap;
  for (const TraceRow& row : trace.rows) {
    time += row.gap;
    const std::size_t window = std::min(static_cast<std::size_t>(time / windows.width), count - 1);
    windows.rate[window] += 1 / windows.width;
    if (trace.has_service) windows.work[window] += row.service / windows.width;
  }
  return windows;
}

}  // namespace

TraceSummary summarize(const Trace& trace) {
  if (trace.rows.size() < 2) {
    throw InputError(fmt::format("a trace needs at least two rows to have a gap, but this has {}",
                                 trace.rows.size()));
  }
  for (std::size_t i = 0; i < trace.rows.size(); ++i) {
    const auto [gap, service] = trace.rows[i];
    if (gap >= 0 && gap < infinity && service >= 0 && service < infinity) continue;
    require_not_negative(fmt::format("the gap before row {}", i + 1), gap);
    require_not_negative(fmt::format("the service time of row {}", i + 1), service);
  }
  const std::vector<double> gaps = trace.gaps();
  TraceSummary summary;
  summary.rows = static_cast<std::int64_t>(trace.rows.size());
  summary.span = total(gaps);
  summary.gaps = summarize_series(gaps);
  summary.rate = 1 / summary.gaps.mean;
  if (trace.has_service) {
    summary.services = summarize_series(trace.services());
    summary.load = summary.services->mean == 0 ? 0 : summary.services->mean / summary.gaps.mean;
  }
  summary.windows = windows_of(trace, summary.span);
  return summary;
}

double correlation(std::span<const double> first, std::span<const double> second) {
  if (first.size() != second.size()) throw InputError("the two series differ in length");
  if (!varies(first) || !varies(second)) return 0;
  const double a = average(first);
  const double b = average(second);
  return co_moment(first, a, second, b) /
         (std::sqrt(co_moment(first, a, first, a)) * std::sqrt(co_moment(second, b, second, b)));
}

}  // namespace crossq::model
