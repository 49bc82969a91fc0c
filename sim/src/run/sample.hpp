#pragma once

#include <vector>

#include "estimate/limits.hpp"
#include "run/plan.hpp"

namespace crossq::sim {

/// The mean wait part-way through a run.
struct Checkpoint {
  double arrivals = 0;
  double groups = 0;
  estimate::Spread mean_wait;
};

/// The stretches of one run, dealt in turn into a fixed number of groups. Groups of independent
/// stretches are independent too, so memory does not grow with the run.
class Sample {
 public:
  Sample() = default;
  explicit Sample(Plan plan);

  /// Fewer for very wide rows.
  static std::size_t most_groups(const Plan& plan);

  void add(const Rows& rows);

  const Plan& plan() const { return plan_; }
  const Rows& groups() const { return groups_; }
  const Sums& totals() const { return totals_; }
  std::int64_t arrivals() const { return static_cast<std::int64_t>(totals_[sum::arrivals]); }
  std::int64_t warm_up() const { return warm_up_; }
  std::int64_t units() const { return units_; }
  const std::vector<Checkpoint>& checkpoints() const { return checkpoints_; }

  /// One column, with an element for each group.
  std::vector<double> column(std::size_t index) const;
  /// A grid's bins, over all groups.
  std::vector<double> bins(const Grid& grid) const;
  Checkpoint now() const;

 private:
  Plan plan_;
  Rows groups_;
  Sums totals_{};
  std::size_t stretches_ = 0;
  std::int64_t warm_up_ = 0;
  std::int64_t units_ = 0;
  std::vector<Checkpoint> checkpoints_;
};

}  // namespace crossq::sim
