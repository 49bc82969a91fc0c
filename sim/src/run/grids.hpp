#pragma once

#include <span>
#include <vector>

#include "crossq/model/queue.hpp"
#include "event/ticks.hpp"
#include "run/plan.hpp"
#include "vector/kernel.hpp"

namespace crossq::sim {

/// Where the observations of a distribution were seen to lie.
struct Extent {
  double least = 0;
  double body = 0;  ///< above 99% of the positive ones
  double most = 0;
};

Extent extent_of(const Grid& grid, std::span<const double> bins);

/// Chooses where to cut the histograms of one queue.
class GridMaker {
 public:
  GridMaker(const model::Queue& queue, const event::Ticks& ticks) : queue_(queue), ticks_(ticks) {}

  /// Spans twelve powers of ten, for a first look.
  Grid wide(model::Distribution of) const;
  /// Up to 200 round points: even over the body, then ever sparser. All of a short lattice.
  Grid fitted(model::Distribution of, const Extent& extent) const;
  /// The like for the wait, from the points that the kernel counts fastest.
  Grid graded(const kernel::Kernel& kernel, const Extent& extent, Graded& arguments) const;
  /// Adds points that lie close around a quantile's estimate, so that the grid does not limit the
  /// precision of its interval.
  void refine(Grid& grid, double centre, double precision) const;

 private:
  event::Ticks unit_of(model::Distribution of) const;
  bool is_whole(model::Distribution of) const { return model::is_count(of) || ticks_.are_whole(); }
  double scale_of(model::Distribution of) const;
  double top_of(model::Distribution of, const Extent& extent) const;

  const model::Queue& queue_;
  event::Ticks ticks_;
};

/// Adds points to a grid without showing them.
void add_points(Grid& grid, std::span<const double> points);

}  // namespace crossq::sim
