#pragma once

#include <array>
#include <span>
#include <vector>

#include "event/binner.hpp"
#include "event/recorder.hpp"
#include "event/ticks.hpp"
#include "run/plan.hpp"

namespace crossq::sim::event {

/// Counts observations, which come in ticks, into the tails and the bins of a plan's row.
class Histograms {
 public:
  Histograms(const Plan& plan, std::span<const double> tails, const Ticks& ticks) {
    for (const double tail : tails) tails_.push_back(ticks.threshold(tail));
    for (const Grid& grid : plan.grids) {
      std::vector<double> edges = grid.points;
      if (!model::is_count(grid.of)) {
        for (double& edge : edges) edge = ticks.threshold(edge);
      }
      slots_[static_cast<std::size_t>(grid.of)] = {plan.first_column(&grid),
                                                   Binner(std::move(edges))};
    }
  }

  void count_into(std::span<double> row) { row_ = row.data(); }

  template <model::Distribution of>
  void add(double value, double weight) {
    const Slot& slot = slots_[static_cast<std::size_t>(of)];
    if (slot.column != 0) row_[slot.column + slot.binner(value)] += weight;
    if constexpr (of == model::Distribution::wait) {
      if (!tails_.empty()) count_tails(value);
    }
  }

 private:
  /// Inlined, the set-up of its vectorised loop would slow down runs without tails.
  [[gnu::noinline]] void count_tails(double wait) {
    for (std::size_t i = 0; i < tails_.size(); ++i) {
      row_[sum::count + i] += static_cast<double>(wait > tails_[i]);
    }
  }

  struct Slot {
    std::size_t column = 0;  // 0 if the distribution is not wanted
    Binner binner;
  };

  std::array<Slot, distribution_count> slots_;
  std::vector<double> tails_;
  double* row_ = nullptr;
};

}  // namespace crossq::sim::event
