#include "run/sample.hpp"

#include <bit>

namespace crossq::sim {

Sample::Sample(Plan plan) : plan_(std::move(plan)), groups_{plan_.columns()} {}

std::size_t Sample::most_groups(const Plan& plan) {
  constexpr std::size_t most_cells = std::size_t{1} << 20;
  return std::clamp<std::size_t>(std::bit_floor(most_cells / plan.columns()), 64, 256);
}

void Sample::add(const Rows& rows) {
  const std::size_t most = most_groups(plan_);
  for (std::size_t i = 0; i < rows.size(); ++i, ++stretches_) {
    const auto group = stretches_ < most ? groups_.add_row() : groups_[stretches_ % most];
    std::ranges::transform(group, rows[i], group.begin(), std::plus{});
    std::ranges::transform(totals_, rows[i], totals_.begin(), std::plus{});
    const double last = checkpoints_.empty() ? 0 : checkpoints_.back().arrivals;
    if (stretches_ >= 5 && totals_[sum::arrivals] >= 1.1 * last) checkpoints_.push_back(now());
  }
  warm_up_ += rows.warm_up;
  ++units_;
}

std::vector<double> Sample::column(std::size_t index) const {
  std::vector<double> values(groups_.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = groups_[i][index];
  return values;
}

std::vector<double> Sample::bins(const Grid& grid) const {
  const std::size_t first = plan_.first_column(&grid);
  std::vector<double> counts(grid.points.size() + 1);
  for (std::size_t i = 0; i < groups_.size(); ++i) {
    std::ranges::transform(counts, groups_[i].subspan(first), counts.begin(), std::plus{});
  }
  return counts;
}

Checkpoint Sample::now() const {
  return {totals_[sum::arrivals], static_cast<double>(groups_.size()),
          estimate::ratio_spread(column(sum::waits), column(sum::served))};
}

}  // namespace crossq::sim
