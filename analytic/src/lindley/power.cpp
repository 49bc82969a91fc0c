#include <fmt/core.h>

#include <utility>

#include "lindley/methods.hpp"
#include "lindley/recursion.hpp"

namespace crossq::analytic::lindley {
namespace {

constexpr double textbook_change = 1e-6;
constexpr double default_power_distance = 1e-9;
constexpr Promise power_promise{1e-6, 1e-6};

/// Chernoff's bound P(Sₙ > x) ≤ exp(n·log_gamma − rate·x) on the walk, at its best rate.
struct Contraction {
  double decay = 0;
  double rate = 0;
  double log_gamma = 0;

  explicit Contraction(const Pmf& step) {
    const auto growth = [&](double s) { return s == 0 ? step.mean() : step.log_mgf(s) / s; };
    decay = find_root(growth, 0, (1 - std::log(step.mass.back())) / real(step.last()), 1e-6);
    double low = 0;
    double high = decay;
    for (int i = 0; i < 24; ++i) {
      const double third = (high - low) / 3;
      if (step.log_mgf(low + third) < step.log_mgf(high - third)) {
        high -= third;
      } else {
        low += third;
      }
    }
    rate = (low + high) / 2;
    log_gamma = std::min(step.log_mgf(rate), -1e-300);
  }

  /// By Spitzer's identity E[W] − E[Wₙ] is the sum of E[max(Sₖ, 0)]/k over k > n.
  double mean_left(std::int64_t n) const {
    return std::exp(real(n + 1) * log_gamma - 1) / (real(n + 1) * rate * -std::expm1(log_gamma));
  }
  /// W exceeds x while Wₙ does not only if the walk first passes x after step n.
  double tail_left(std::int64_t n, Ticks x) const {
    return std::exp(real(n + 1) * log_gamma - rate * real(x + 1));
  }
};

struct PowerRun {
  Pmf wait;
  std::int64_t steps = 0;
  bool used_fft = false;
  bool timed_out = false;
};

PowerRun iterate(const LatticeQueue& queue, const model::Query& query, const Options& options) {
  if (!queue.anybody_waits()) return {.steps = 1};
  const Contraction bound(queue.walk.step);
  std::vector<Ticks> levels = {0};
  for (const model::Level& t : query.tails) {
    levels.push_back(queue.lattice.floor(t.value) / queue.walk.span);
  }
  const double furthest = real(*std::max_element(levels.begin(), levels.end()));
  const double depth =
      std::max(1e-20 * std::exp(-bound.decay * furthest + bound.log_gamma), 1e-300);
  require_fit(-std::log(depth) / bound.decay, queue.lattice.step());

  Recursion recursion({}, depth);
  recursion.set_step(queue.walk.step);
  const double distance = options.tolerance ? *options.tolerance / 4 : default_power_distance;
  const auto is_near = [&](std::int64_t n) {
    const Pmf& wait = recursion.wait();
    return std::all_of(levels.begin(), levels.end(),
                       [&](Ticks x) {
                         return bound.tail_left(n, x) <= distance * (wait.above(x) + depth);
                       }) &&
           bound.mean_left(n) <= distance * (wait.mean() + depth);
  };
  Pacer pacer(options, "power method");
  PowerRun run;
  for (double mean = 0; !run.timed_out;) {
    recursion.advance();
    ++run.steps;
    if (options.stop == Stop::textbook) {
      const double before = std::exchange(mean, recursion.wait().mean() * queue.unit());
      if (std::abs(mean - before) < textbook_change) break;
    } else if (bound.tail_left(run.steps, 0) <= distance && is_near(run.steps)) {
      break;
    }
    run.timed_out =
        !pacer.has_time(recursion.work(), real(run.steps) * bound.log_gamma / std::log(distance));
  }
  run.wait = recursion.wait();
  run.used_fft = recursion.used_fft();
  return run;
}

std::pair<model::Lattice, Placement> power_lattice(const Model& model, const Solution& reference,
                                                   const model::Query& query,
                                                   const Options& options) {
  if (options.step) return given_lattice(model, reference, query, *options.step);
  if (const auto exact = exact_lattice(model, 0x1p16)) return *exact;
  // Fine against the spread of a step, but no finer than lets the wait fit 2¹⁶ points.
  const Placement placement = place_for(model, reference, query);
  const double spread = std::sqrt(model.gap.variance() + model.service.variance());
  const double scale = spread > 0 ? std::min(spread, model.gap.mean()) : model.gap.mean();
  const double range = placement.width() + (model.decay ? 30 / *model.decay : placement.width());
  return {lattice_of_step(round_step(std::max(scale / 100, range / 0x1p16))), placement};
}

}  // namespace

Solution by_power_method(const Model& model, const model::Query& query, const Options& options) {
  const RoundingRule rule{options.rounding, options.moments};
  const Solution reference = reference_solution(model, query, options);
  const auto [lattice, placement] = power_lattice(model, reference, query, options);
  const LatticeQueue queue(model, placement, lattice, rule);
  require_stable(queue, rule);
  const PowerRun run = iterate(queue, query, options);

  Solution solution{.method = "power",
                    .method_description = fmt::format("the power method, with {} convolution",
                                                      run.used_fft ? "FFT" : "direct"),
                    .steps = run.steps};
  present(answer_of(queue, solution_from_wait(queue, run.wait)), query, options.control, solution);
  measure_against(reference, solution);
  const bool is_exact = holds(lattice, {model.gap, model.service});
  if (options.step || !is_exact) solution.step = lattice.step();
  if (!is_exact) solution.warnings.push_back(rounding_warning(lattice.step(), rule));
  if (run.timed_out) {
    solution.accurate = false;
    solution.warnings.push_back(
        fmt::format("the power method had not converged after {} steps, at the time limit of {:g} "
                    "s; raise --time-limit, or drop --method power",
                    run.steps, options.time_limit));
  } else if (options.stop == Stop::textbook) {
    solution.warnings.push_back(fmt::format(
        "the textbook stop is no error bound: the mean wait changed by less than {:g} in the last "
        "step, and is {:.2g} from the steady state",
        textbook_change, solution.metrics.at(model::metric::wait_mean).error));
  }
  const bool is_promised = is_exact && options.stop == Stop::distance && !run.timed_out;
  check_accuracy(is_promised ? std::optional(power_promise) : std::nullopt, options, solution);
  return solution;
}

}  // namespace crossq::analytic::lindley
