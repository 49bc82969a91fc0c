#include "run/sizing.hpp"

#include <bit>
#include <cmath>

#include <fmt/core.h>

#include "rare/rare_tail.hpp"

namespace crossq::sim {
namespace {

/// A run of this length takes a few hundredths of a second, so there is no use in saving on it.
constexpr double cheap_run = 0x1p20;
/// How many times longer than its required metrics need a run may be for the sake of the others.
constexpr double cost_of_the_rest = 4;

double power_of_two_below(double x) { return std::exp2(std::floor(std::log2(std::max(x, 1.0)))); }

std::int64_t whole_count(double x) {
  return static_cast<std::int64_t>(std::clamp(std::ceil(x), 1.0, 0x1p56));
}

class Forecast {
 public:
  Forecast(const estimate::Question& question, const Sample& sample)
      : question_(question),
        analysis_(question, sample),
        arrivals_(static_cast<double>(sample.arrivals())),
        // A generous speed stands in for the clock, so that the machine does not change the result.
        reach_(question.options.time_limit *
               (sample.plan().method == Method::vector_cycles ? 1e9 : 1e8)) {}

  Outlook outlook() {
    require(model::metric::wait_mean);
    for (const auto& p : question_.query.quantiles) require(model::metric::wait_quantile(p));
    for (const auto& name : question_.options.required) {
      if (find_formula(name) != nullptr && name != model::metric::wait_mean) require(name);
    }
    require_tails();
    if (!outlook_.given_up.empty()) outlook_.arrivals = std::max(outlook_.arrivals, 4 * cheap_run);

    const double affordable = cost_of_the_rest * std::max(outlook_.arrivals, cheap_run);
    for (const auto& name : question_.metrics) {
      if (find_formula(name) != nullptr) prefer(analysis_.metric(name), affordable);
    }
    for (const auto each : question_.distributions) prefer(analysis_.band(each), affordable);
    return outlook_;
  }

 private:
  /// A slow queue, or a precision finer than 1%, is no reason to stop early: the user gets the best
  /// interval that the time allows.
  bool is_in_vain(const std::string& name, const estimate::Finding<Interval>& finding) const {
    if (finding.obstacle == estimate::Obstacle::heavy_tail) return true;
    if (name == model::metric::wait_mean && finding.obstacle == estimate::Obstacle::none)
      return false;
    if (finding.shortfall <= 1 || arrivals_ < std::max(cheap_run, 5 * question_.shortest_run()))
      return false;
    const double leniency = std::min(1.0, question_.options.precision / 0.01);
    return arrivals_ * finding.shortfall * leniency * leniency > reach_;
  }

  void require(const std::string& name) {
    if (std::ranges::count(question_.metrics, name) == 0) return;
    const auto finding = analysis_.metric(name);
    if (!is_in_vain(name, finding)) {
      outlook_.arrivals = std::max(outlook_.arrivals, arrivals_ * finding.shortfall);
      return;
    }
    const std::string& note = finding.result.note;
    outlook_.given_up.push_back(fmt::format(
        "{} cannot reach the precision{}{}{}", name,
        finding.obstacle == estimate::Obstacle::heavy_tail ? "" : " within the time limit",
        note.empty() ? "" : ": ", note));
  }

  void require_tails() {
    const double countable = std::max(8 * outlook_.arrivals, 32 * cheap_run);
    const bool has_method = !question_.query.tails.empty() && rare::has_method(question_.queue);
    for (const auto& tail : question_.query.tails) {
      const std::string name = model::metric::wait_tail(tail);
      const auto finding = analysis_.metric(name);
      const bool uncountable = finding.obstacle == estimate::Obstacle::heavy_tail ||
                               arrivals_ * finding.shortfall > countable;
      if (has_method && uncountable) {
        outlook_.rare_tails.push_back(tail);
      } else {
        require(name);
      }
    }
  }

  void prefer(const auto& finding, double affordable) {
    const double needed = arrivals_ * finding.shortfall;
    if (finding.obstacle != estimate::Obstacle::heavy_tail && needed <= affordable) {
      outlook_.arrivals = std::max(outlook_.arrivals, needed);
    }
  }

  const estimate::Question& question_;
  estimate::Analysis analysis_;
  double arrivals_;
  double reach_;
  Outlook outlook_;
};

Series units_of_cycles(const Plan& plan, double relaxation, double arrivals, std::int64_t cap) {
  constexpr auto stretches = static_cast<double>(kernel::lanes);
  const auto groups = static_cast<double>(Sample::most_groups(plan));
  // Lanes wait for the last of them to end its cycle, so they must be long beside a cycle.
  const double longest =
      plan.method == Method::vector_cycles ? std::clamp(128 * relaxation, 0x1p18, 0x1p22) : 0x1p16;
  const double units = groups / stretches * std::ceil(arrivals / (groups * longest));
  double length = arrivals / (units * stretches);
  // Ending a little short of the cap leaves only a small unit to be run twice.
  if (cap != no_cap) length = std::max(length / 2, 0.998 * length - 2 * relaxation) - 1;
  return {{0, kernel::lanes, whole_count(length), cap}, whole_count(units)};
}

Series units_of_batches(const Plan& plan, double relaxation, double arrivals, std::int64_t cap) {
  constexpr double fewest = 16;
  const auto warm_up = static_cast<double>(plan.warm_up);
  const auto groups = static_cast<double>(Sample::most_groups(plan));
  const double longest = std::max({0x1p16, 30 * relaxation, warm_up});
  const double batches =
      arrivals > groups * longest
          ? groups * std::ceil(arrivals / (groups * longest))
          : std::clamp(power_of_two_below(arrivals / (30 * relaxation)), fewest, groups);
  const double units =
      batches > groups ? batches / fewest
                       : std::min(power_of_two_below(arrivals / (8 * warm_up)), batches / fewest);
  Series series{{0, whole_count(batches / units), whole_count(arrivals / batches), cap}};
  series.count =
      whole_count(arrivals / static_cast<double>(series.first.stretches * series.first.length));
  return series;
}

}  // namespace

Outlook outlook_of(const estimate::Question& question, const Sample& sample) {
  return Forecast(question, sample).outlook();
}

Series units_for(const Plan& plan, double relaxation, double arrivals, std::int64_t cap) {
  arrivals = std::min(arrivals, 0x1p56);
  return plan.method == Method::batch_means ? units_of_batches(plan, relaxation, arrivals, cap)
                                            : units_of_cycles(plan, relaxation, arrivals, cap);
}

std::int64_t stride_for(const estimate::Question& question, double arrivals) {
  double stride = question.scales.relaxation / 8;
  if (question.query.quantiles.empty() && question.distributions.size() == 1) {
    stride = std::max(stride, arrivals * std::pow(question.options.precision, 2) / 50);
  }
  if (question.is_deterministic()) stride = 1;
  const double most = std::clamp(question.scales.relaxation / 2, 32.0, 128.0);
  return static_cast<std::int64_t>(power_of_two_below(std::min(stride, most)));
}

}  // namespace crossq::sim
