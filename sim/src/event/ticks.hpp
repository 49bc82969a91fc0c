#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "crossq/model/law.hpp"

namespace crossq::sim::event {

/// The engine's unit of time: the step of the laws' common lattice, so that atoms are whole
/// numbers and their sums are exact. Without such a lattice it is the laws' own unit.
class Ticks {
 public:
  Ticks() = default;
  explicit Ticks(const std::vector<model::Law>& laws)
      : lattice_(model::common_lattice(laws)),
        whole_(lattice_ && std::ranges::all_of(laws, &model::Law::is_discrete)) {}

  /// Whether every time is a whole number of ticks.
  bool are_whole() const { return whole_; }
  double step() const { return lattice_ ? lattice_->step() : 1; }
  double from_time(double time) const {
    return lattice_ && std::isfinite(time) ? lattice_->position(time) : time;
  }
  double to_time(double ticks) const {
    return lattice_ ? ticks * lattice_->numerator / lattice_->denominator : ticks;
  }
  /// The most ticks that count as "at most `time`". Beside a continuous law, a difference of two
  /// clock readings can miss an atom by rounding.
  double threshold(double time) const {
    const double ticks = from_time(time);
    return lattice_ && !whole_ ? ticks * (1 + 1e-10) : ticks;
  }

 private:
  std::optional<model::Lattice> lattice_;
  bool whole_ = false;
};

}  // namespace crossq::sim::event
