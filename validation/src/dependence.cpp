#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numeric>

#include "find_gap.hpp"

namespace crossq::validation {
namespace {

using Series = std::span<const double>;

constexpr std::size_t drift_windows = 10;

/// Ties share their mean rank. Ranks keep the tests valid under heavy tails.
std::vector<double> ranks_of(Series series) {
  std::vector<std::pair<double, std::size_t>> sorted(series.size());
  for (std::size_t i = 0; i < series.size(); ++i) sorted[i] = {series[i], i};
  std::sort(sorted.begin(), sorted.end());
  std::vector<double> ranks(series.size());
  for (std::size_t from = 0, to = 0; from < sorted.size(); from = to) {
    while (to < sorted.size() && sorted[to].first == sorted[from].first) ++to;
    for (std::size_t i = from; i < to; ++i) {
      ranks[sorted[i].second] = static_cast<double>(from + to - 1) / 2;
    }
  }
  return ranks;
}

std::vector<double> window_means(Series series, std::size_t windows) {
  std::vector<double> means(windows);
  for (std::size_t w = 0; w < windows; ++w) {
    const std::size_t from = w * series.size() / windows;
    const Series part = series.subspan(from, (w + 1) * series.size() / windows - from);
    means[w] = std::accumulate(part.begin(), part.end(), 0.0) / static_cast<double>(part.size());
  }
  return means;
}

Dependence correlation_test(std::string what, Series first, Series second) {
  const double r = model::correlation(first, second);
  const double z = std::abs(r) * std::sqrt(static_cast<double>(first.size()) - 1);
  return {std::move(what), r, std::erfc(z / std::sqrt(2.0))};
}

Dependence autocorrelation_test(const std::string& series, Series ranks) {
  return correlation_test(series + ".autocorrelation", ranks.first(ranks.size() - 1),
                          ranks.subspan(1));
}

/// Kruskal–Wallis across consecutive windows. Its value is the range of the windows' means as a
/// share of the overall mean.
Dependence drift_test(const std::string& series, Series values, Series ranks) {
  const auto count = static_cast<double>(ranks.size());
  const double middle = (count - 1) / 2;
  double total = 0;
  for (const double rank : ranks) total += (rank - middle) * (rank - middle);
  if (total == 0) return {series + ".drift", 0, 1};
  double between = 0;
  for (const double mean : window_means(ranks, drift_windows)) {
    between += count / drift_windows * (mean - middle) * (mean - middle);
  }
  const auto [least, most] = std::ranges::minmax(window_means(values, drift_windows));
  return {series + ".drift", (most - least) / window_means(values, 1)[0],
          boost::math::gamma_q((drift_windows - 1) / 2.0, (count - 1) * between / total / 2)};
}

}  // namespace

std::vector<Dependence> find_dependences(const model::Trace& trace, bool with_services,
                                         double risk) {
  std::vector<Dependence> found;
  if (trace.rows.size() <= 5 * drift_windows) return found;
  const std::vector<double> gaps = trace.gaps();
  const std::vector<double> gap_ranks = ranks_of(gaps);
  found.push_back(autocorrelation_test("gaps", gap_ranks));
  found.push_back(drift_test("gaps", gaps, gap_ranks));
  if (with_services) {
    const std::vector<double> services = trace.services();
    const std::vector<double> ranks = ranks_of(services);
    found.push_back(autocorrelation_test("services", ranks));
    found.push_back(drift_test("services", services, ranks));
    found.push_back(correlation_test("between.gap_before", gap_ranks, Series(ranks).subspan(1)));
    found.push_back(
        correlation_test("between.gap_after", gap_ranks, Series(ranks).first(gaps.size())));
    const std::size_t windows = std::clamp<std::size_t>(gaps.size() / 100, drift_windows, 100);
    found.push_back(correlation_test("between.drift", window_means(gap_ranks, windows),
                                     window_means(ranks, windows)));
  }
  for (Dependence& test : found) {
    test.significant = test.p_value <= risk / static_cast<double>(found.size());
  }
  return found;
}

}  // namespace crossq::validation
