#include "find_gap.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <chrono>
#include <cmath>
#include <numeric>
#include <random>

#include "crossq/analytic/solve.hpp"
#include "parallel.hpp"

namespace crossq::validation {
namespace {

enum class Shuffled : std::uint32_t { both, gaps, services, pairs };

/// Below this, hardly any order of the rows could be told from another.
constexpr std::size_t fewest_rows = 20;

class Shuffler {
 public:
  Shuffler(const model::Trace& trace, const sim::ReplayOptions& replay, const sim::Options& options)
      : trace_(trace), replay_(replay), options_(options) {
    replay_.control = {};
  }

  /// Adds mean waits up to `count`, or fewer if time runs out.
  void extend(std::vector<double>& waits, Shuffled what, std::size_t count) const {
    const std::size_t first = waits.size();
    std::vector<std::optional<double>> more(count - first);
    in_parallel(more.size(), options_.threads, [&](std::size_t i) {
      if (!must_stop()) more[i] = sim::replay_mean_wait(shuffled(what, first + i), replay_);
    });
    for (const auto& wait : more) {
      if (!wait) break;
      waits.push_back(*wait);
    }
  }

  bool must_stop() const {
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
    return spent.count() > options_.time_limit || options_.control.should_stop();
  }

 private:
  model::Trace shuffled(Shuffled what, std::size_t index) const {
    std::seed_seq seeds{static_cast<std::uint32_t>(options_.seed),
                        static_cast<std::uint32_t>(options_.seed >> 32U),
                        static_cast<std::uint32_t>(what), static_cast<std::uint32_t>(index)};
    boost::random::mt19937_64 bits(seeds);
    const auto pick = [&](std::size_t from, std::size_t to) {
      return boost::random::uniform_int_distribution<std::size_t>(from, to)(bits);
    };
    model::Trace trace = trace_;
    auto& rows = trace.rows;
    // Fisher–Yates by hand, as std::shuffle differs between libraries. Row 0 has no gap.
    for (std::size_t i = rows.size() - 1; i > 0; --i) {
      if (what == Shuffled::pairs) std::swap(rows[i], rows[pick(1, i)]);
      if (what == Shuffled::both || what == Shuffled::gaps) {
        std::swap(rows[i].gap, rows[pick(1, i)].gap);
      }
      if (what == Shuffled::both || what == Shuffled::services) {
        std::swap(rows[i].service, rows[pick(0, i)].service);
      }
    }
    return trace;
  }

  const model::Trace& trace_;
  sim::ReplayOptions replay_;
  const sim::Options& options_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

Shuffles describe_shuffles(std::string what, std::vector<double> waits) {
  const auto count = static_cast<double>(waits.size());
  const double mean = std::accumulate(waits.begin(), waits.end(), 0.0) / count;
  double squares = 0;
  for (const double wait : waits) squares += (wait - mean) * (wait - mean);
  std::sort(waits.begin(), waits.end());
  const std::size_t outside = waits.size() / 40;
  const double low = waits[outside];
  const double high = waits[waits.size() - 1 - outside];
  return {std::move(what), mean, std::sqrt(squares / (count - 1)), low, high, std::move(waits)};
}

/// How many of the orders, the trace's own included, are at least as extreme on its nearer side.
double extreme_orders(const std::vector<double>& waits, double replayed) {
  const double tie = 1e-9 * replayed;
  const auto above = std::ranges::count_if(waits, [&](double w) { return w >= replayed - tie; });
  const auto below = std::ranges::count_if(waits, [&](double w) { return w <= replayed + tie; });
  return static_cast<double>(std::min(above, below) + 1);
}

/// As many as cost about `rows_in_all`, within limits.
std::size_t affordable(const model::Trace& trace, double rows_in_all, double least, double most) {
  const double count = rows_in_all / static_cast<double>(trace.rows.size());
  return static_cast<std::size_t>(std::clamp(count, least, std::max(least, most)));
}

void test_order(Gap& gap, const Shuffler& shuffler, const model::Trace& trace, double risk,
                const model::Control& control) {
  const double needed = std::min(std::ceil(2 / risk), 1e6);
  const std::size_t planned = affordable(trace, 1e8, needed, std::max(999.0, 2 * needed));
  const std::size_t enough_to_show = affordable(trace, 2e7, 40, 999);
  const auto can_reject = [&](const std::vector<double>& waits) {
    return 2 * extreme_orders(waits, gap.replayed) / static_cast<double>(planned + 1) <= risk;
  };
  std::vector<double> waits;
  // Once no further shuffle could lead to a rejection, stopping leaves the test's level as it is.
  while (waits.size() < planned && (waits.size() < enough_to_show || can_reject(waits)) &&
         !shuffler.must_stop()) {
    shuffler.extend(waits, Shuffled::both, std::min(planned, waits.size() + 40));
    control.report("shuffling", static_cast<double>(waits.size()) / static_cast<double>(planned));
  }
  gap.p_value = std::min(
      1.0, 2 * extreme_orders(waits, gap.replayed) / static_cast<double>(waits.size() + 1));
  if (waits.size() < planned && can_reject(waits)) {
    gap.judgement = {
        Verdict::inconclusive,
        fmt::format("only {} of {} shuffles were done; raise --time-limit", waits.size(), planned)};
  } else if (can_reject(waits)) {
    gap.judgement = {Verdict::disagree, "the replay lies outside the range of its shuffles"};
  } else if (trace.rows.size() < fewest_rows) {
    gap.judgement = {Verdict::inconclusive,
                     fmt::format("{} rows are too few to test a model", trace.rows.size())};
  } else {
    gap.judgement = {Verdict::agree, "the replay lies within the range of its shuffles"};
  }
  if (waits.size() > 1) gap.shuffles.push_back(describe_shuffles("both", std::move(waits)));
}

std::vector<Assumption> further_assumptions(const model::Queue& renewal) {
  std::vector<Assumption> assumptions;
  if (renewal.service.mean() == 0) return assumptions;
  const auto add = [&](const char* what, bool poisson, bool exponential) {
    model::Queue queue = renewal;
    if (poisson) queue.arrival = model::Law::exponential(renewal.arrival.mean());
    if (exponential) queue.service = model::Law::exponential(renewal.service.mean());
    if (!queue.has_steady_state()) return;
    try {
      assumptions.push_back(
          {what, analytic::solve(queue).metrics.at(model::metric::wait_mean).value});
    } catch (const model::NoMethodError&) {
      return;  // general arrivals with batches, say: that comparison does not exist
    }
  };
  add("poisson_arrivals", true, false);
  add("exponential_service", false, true);
  add("both", true, true);
  if (renewal.is_plain()) {
    assumptions.push_back({"kingman", analytic::bounds(renewal).kingman_approximation});
  }
  return assumptions;
}

}  // namespace

Gap find_gap(const model::Trace& trace, const model::Queue& renewal,
             const sim::ReplayOptions& replay, const Sources& sources, const sim::Options& options,
             double risk) {
  if (!(risk > 0 && risk < 0.5)) {
    throw model::InputError(
        fmt::format("--confidence must be between 0 and 1, but was {}", options.confidence));
  }
  Gap gap;
  gap.replayed = sources.replay->metrics.at(model::metric::wait_mean);
  if (std::isnan(gap.replayed)) {
    gap.judgement = {Verdict::inconclusive, "nobody in the trace was served"};
    return gap;
  }
  if (sources.solution) {
    gap.renewal = sources.solution->metrics.at(model::metric::wait_mean).value;
  } else if (sources.estimates) {
    gap.renewal = sources.estimates->metrics.at(model::metric::wait_mean).value;
  }
  const Shuffler shuffler(trace, replay, options);
  test_order(gap, shuffler, trace, risk, options.control);

  const bool with_services = !replay.service;
  for (const auto& [what, name] : {std::pair(Shuffled::gaps, "gaps"),
                                   {Shuffled::services, "services"},
                                   {Shuffled::pairs, "pairs"}}) {
    std::vector<double> waits;
    if (with_services) shuffler.extend(waits, what, affordable(trace, 1e7, 8, 100));
    if (waits.size() > 1) gap.shuffles.push_back(describe_shuffles(name, std::move(waits)));
  }
  if (!options.control.should_stop()) {
    gap.dependences = find_dependences(trace, with_services, 2 * risk);
    if (gap.renewal) gap.assumptions = further_assumptions(renewal);
  }
  gap.explanation = explain(gap, static_cast<std::int64_t>(trace.rows.size()), with_services);
  return gap;
}

}  // namespace crossq::validation
