#include "rare/rare_tail.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <vector>

#include "estimate/limits.hpp"
#include "rare/estimator.hpp"

namespace crossq::sim::rare {
namespace {

// Sizes, in steps of the recursion.
constexpr double batch_cost = 2e5;
constexpr double pilot_cost = 2e6;
constexpr double least_run_cost = 1e7;
constexpr std::int64_t most_batches_at_once = 256;

constexpr double fewest_replications = 32;

/// Remembers why the work had to end. Safe to call from any thread.
class Deadline {
 public:
  explicit Deadline(const Request& request) : request_(request) {}

  bool has_come() {
    if (ending_ != Ending::precision_reached) return true;
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
    if (request_.control.should_stop()) {
      ending_ = Ending::interrupted;
    } else if (elapsed.count() > request_.time_limit) {
      ending_ = Ending::time_limit;
    }
    return ending_ != Ending::precision_reached;
  }
  Ending ending() const { return ending_; }

 private:
  const Request& request_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<Ending> ending_ = Ending::precision_reached;
};

class TailRun {
 public:
  TailRun(const Estimator& estimator, const Request& request, Halt halt)
      : estimator_(estimator), request_(request), halt_(std::move(halt)) {}

  /// The pilot only sizes the run, and counts only if nothing better was finished.
  Scores scores() {
    Scores pilot;
    extend(pilot, affordable(pilot_cost, fewest_replications, 4096));
    Scores run;
    double target =
        std::max(needed(pilot), affordable(least_run_cost, 2 * fewest_replications, 32768));
    while (extend(run, target) && !is_enough(run)) target = std::max(needed(run), 1.25 * run.count);
    return run.count >= pilot.count ? run : pilot;
  }

  Interval interval(const Scores& scores) const {
    const auto scaled = [&](double score) {
      return std::clamp(std::exp(estimator_.log_scale + std::log(std::max(score, 0.0))), 0.0, 1.0);
    };
    const double reach = half_width(scores);
    Interval result{scaled(scores.mean), scaled(scores.mean - reach), scaled(scores.mean + reach)};
    if (!is_sound(scores)) {
      result.trusted = false;
      result.note = "too few replications carry this estimate; raise --time-limit";
    }
    return result;
  }

 private:
  double affordable(double cost, double fewest, double most) const {
    return std::clamp(std::floor(cost / estimator_.cost), fewest, most);
  }

  static double standard_error(const Scores& scores) {
    return std::sqrt(scores.squares / (scores.count * (scores.count - 1)));
  }

  /// The second term allows for scores so rare that the run met none.
  double half_width(const Scores& scores) const {
    const estimate::Risk risk(1 - request_.confidence, scores.count);
    return risk.z * standard_error(scores) +
           scores.mean * std::min(risk.unseen / scores.count, request_.precision / 4);
  }

  /// The normal approximation needs the weight to be spread over many scores.
  static bool is_sound(const Scores& scores) {
    return scores.count >= fewest_replications && standard_error(scores) < scores.mean / 20;
  }

  bool is_enough(const Scores& scores) const {
    return is_sound(scores) && half_width(scores) <= request_.precision * scores.mean;
  }

  /// With a margin, so that the run seldom has to be extended.
  double needed(const Scores& scores) const {
    if (scores.count < 2 || !(scores.mean > 0)) return 4 * scores.count;
    const double shortfall =
        std::max(half_width(scores) / request_.precision, 20 * standard_error(scores));
    return scores.count * std::min(1.4 * std::pow(shortfall / scores.mean, 2), 1e6);
  }

  /// Adds batches until there are `target` scores; false if halted first.
  bool extend(Scores& scores, double target) {
    const double size = affordable(batch_cost, 1, 16384);
    while (scores.count < target) {
      if (halt_()) return false;
      const double wanted = std::ceil((target - scores.count) / size);
      std::vector<Scores> batches(
          static_cast<std::size_t>(std::min<double>(wanted, most_batches_at_once)));
      tbb::parallel_for(std::size_t{0}, batches.size(), [&](std::size_t i) {
        if (halt_()) return;
        kernel::Streams streams(request_.seed, kernel::Purpose::rare_tail, next_unit_ + i);
        batches[i] = estimator_.run(streams, static_cast<std::int64_t>(size), halt_);
      });
      next_unit_ += batches.size();
      for (const Scores& batch : batches) scores.merge(batch);
      request_.control.report("rare tail", std::min(1.0, scores.count / target));
    }
    return true;
  }

  const Estimator& estimator_;
  const Request& request_;
  Halt halt_;
  std::uint64_t next_unit_ = 0;
};

bool is_light_tailed(const model::Queue& queue) { return queue.service.mgf_limit() > 0; }

}  // namespace

bool has_method(const model::Queue& queue) {
  return queue.is_plain() && queue.has_steady_state() &&
         (is_light_tailed(queue) || queue.arrival.is_exponential());
}

std::optional<Tail> estimate_tail(const model::Queue& queue, const Request& request) {
  Tail tail;
  tail.method = is_light_tailed(queue) ? "importance sampling" : "conditional Monte Carlo";
  if (request.level < 0 || queue.never_falls_behind()) {
    const double certain = request.level < 0 ? 1 : 0;
    tail.interval = {certain, certain, certain};
    return tail;
  }
  Deadline deadline(request);
  const Halt halt = [&] { return deadline.has_come(); };
  // The wait has no mass this close to 0, and the cells need a length.
  const double positive_level = std::max(request.level, 1e-12 * queue.service.mean());
  const auto estimator = is_light_tailed(queue) ? siegmund(queue, request.level, halt)
                                                : asmussen_kroese(queue, positive_level);
  if (estimator->is_vanishing()) {
    tail.interval = {0, 0, 1e-280, true, "below 1e-280, which is too small to estimate"};
    return tail;
  }

  TailRun run(*estimator, request, halt);
  Scores scores;
  const int cores = tbb::this_task_arena::max_concurrency();
  tbb::task_arena(request.threads > 0 ? std::min(request.threads, cores) : cores).execute([&] {
    scores = run.scores();
  });
  if (scores.count < 2) return std::nullopt;
  tail.interval = run.interval(scores);
  tail.replications = static_cast<std::int64_t>(scores.count);
  tail.ending = deadline.ending();
  return tail;
}

}  // namespace crossq::sim::rare
