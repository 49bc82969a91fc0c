// With Poisson arrivals, W is a sum of N independent residual service times Y, where
// P(N = n) = (1 − ρ)ρ^n. Some Y exceeds the level t with a chance that is known. Otherwise, by
// symmetry, let the last be the largest: given m others with sum S and maximum M, the event has the
// chance (m + 1) · P(max(M, t − S) < Y ≤ t).
//
// That alone misses waits made of many middling terms, which prevail unless the tail is very heavy.
// So the Y, being bounded by t, are also tilted, and one path serves every m.

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "rare/estimator.hpp"
#include "vector/alias.hpp"

namespace crossq::sim::rare {
namespace {

/// A range of Y over which the tilt is held constant, so that the weights are exact.
struct ResidualCell {
  double start;
  double length;
  double highest;  ///< P(B > y), to which the density of Y is proportional, at the start
  double lowest;
  double beyond;  ///< P(start < Y ≤ t)
  double mass;
  double weight = 0;  ///< ρ times the likelihood ratio of a step in this cell

  double middle() const { return start + length / 2; }
};

class AsmussenKroese final : public Estimator {
 public:
  AsmussenKroese(const model::Queue& queue, double level)
      : service_(queue.service),
        load_(queue.load()),
        level_(level),
        beyond_level_(residual_tail(level)) {
    cut_cells();
    tilt_cells();
    const double one_too_long = load_ * beyond_level_ / (1 - load_ + load_ * beyond_level_);
    known_score_ = std::exp(std::log(one_too_long) - log_scale);
  }

  Scores run(kernel::Streams& streams, std::int64_t replications, const Halt& halt) const override {
    Scores scores;
    std::uint64_t steps = 0;
    const auto goes_on = [&] { return ++steps % 65536 != 0 || !halt(); };
    for (; replications > 0; --replications) {
      const std::optional<double> score = follow_path(streams.scalar, goes_on);
      if (!score) break;
      scores.add(known_score_ + *score);
    }
    return scores;
  }

 private:
  double residual_tail(double y) const {
    return std::max(0.0, service_.moment_above(1, y) - y * service_.tail(y)) / service_.mean();
  }

  void cut_cells() {
    double residual = 1;
    double highest = service_.tail(0);
    for (double start = 0; start < level_;) {
      const double length = std::min((start + service_.mean()) / 32, level_ / 512);
      const double end = start + 1.5 * length < level_ ? start + length : level_;
      const double next = std::min(residual, residual_tail(end));
      const double lowest = service_.tail(end);
      cells_.push_back(
          {start, end - start, highest, lowest, residual - beyond_level_, residual - next});
      start = end;
      residual = next;
      highest = lowest;
    }
  }

  /// Tilts by the θ with ρ · E[exp(θY); Y ≤ t] = 1, which bounds every score.
  void tilt_cells() {
    std::vector<double> chances(cells_.size());
    const auto total_at = [&](double tilt) {
      double total = 0;
      for (std::size_t i = 0; i < cells_.size(); ++i) {
        total += chances[i] =
            std::exp(std::log(load_ * cells_[i].mass) + tilt * cells_[i].middle());
      }
      return total;
    };
    log_scale = -last_below([&](double x) { return total_at(x / level_) < 1; }, 0, 800);
    const double tilt = -log_scale / level_;
    const double total = total_at(tilt);
    double mean_step = 0;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      cells_[i].weight = total * std::exp(-tilt * cells_[i].middle());
      mean_step += chances[i] * cells_[i].middle();
    }
    cell_choice_ = kernel::index_alias(chances);
    cost = 200 + 5 * (level_ + 3 / tilt) / mean_step;
  }

  double draw_within(const ResidualCell& cell, kernel::Xoshiro& generator) const {
    while (true) {
      const double y = cell.start + cell.length * generator.uniform();
      const double height = cell.highest * generator.uniform();
      if (height <= cell.lowest || height < service_.tail(y)) return y;
    }
  }

  /// The sum of a path's terms. The law's tail is slow to compute, so one term stands for all: it
  /// is chosen in proportion to a quick upper bound.
  std::optional<double> follow_path(kernel::Xoshiro& generator, const auto& goes_on) const {
    double weight = load_ * (1 - load_) * std::exp(-log_scale);
    double room = level_;
    double largest = 0;
    std::size_t at = cells_.size() - 1;  // the cell of max(largest, room)
    double bounds = 0;
    double next_choice = 0;
    double chosen_least = level_;
    double chosen_bound = 1;
    for (double count = 1;; ++count) {
      const double least = std::max(largest, room);
      while (at + 1 < cells_.size() && cells_[at + 1].start <= least) ++at;
      while (cells_[at].start > least) --at;
      bounds += weight * count * cells_[at].beyond;
      if (bounds > next_choice) {
        next_choice = bounds / generator.uniform();
        chosen_least = least;
        chosen_bound = cells_[at].beyond;
      }
      // Past the level the weights fall; Russian roulette ends the path without bias.
      if (room < 0 && weight < load_ * (1 - load_) / 8) {
        if (generator.uniform() < 0.5) break;
        weight *= 2;
      }
      if (!goes_on()) return std::nullopt;
      const ResidualCell& cell = cells_[cell_choice_(generator())];
      const double y = draw_within(cell, generator);
      weight *= cell.weight;
      room -= y;
      largest = std::max(largest, y);
    }
    return bounds * (std::max(0.0, residual_tail(chosen_least) - beyond_level_) / chosen_bound);
  }

  model::Law service_;
  double load_;
  double level_;
  double beyond_level_;
  std::vector<ResidualCell> cells_;
  kernel::Alias<std::uint32_t> cell_choice_;
  double known_score_ = 0;
};

}  // namespace

std::unique_ptr<Estimator> asmussen_kroese(const model::Queue& queue, double level) {
  return std::make_unique<AsmussenKroese>(queue, level);
}

}  // namespace crossq::sim::rare
