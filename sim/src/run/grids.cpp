#include "run/grids.hpp"

#include <cmath>
#include <numeric>

namespace crossq::sim {
namespace {

constexpr double most_shown = 200;

void sort_distinct(std::vector<double>& points) {
  std::ranges::sort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
}

std::vector<double> thinned(const std::vector<double>& points) {
  const auto every =
      static_cast<std::size_t>(std::ceil(static_cast<double>(points.size()) / most_shown));
  std::vector<double> kept;
  for (std::size_t i = 0; i < points.size(); i += every) kept.push_back(points[i]);
  return kept;
}

/// The multiples of 1, 2 or 5 times a power of ten, for the least such step of at least `least`.
model::Lattice round_lattice(double least) {
  const double exponent = std::floor(std::log10(least));
  const double power = std::pow(10.0, std::abs(exponent));
  model::Lattice lattice;
  for (const double digit : {1, 2, 5, 10}) {
    lattice = exponent < 0 ? model::Lattice{digit, power} : model::Lattice{digit * power, 1};
    if (lattice.step() >= least) break;
  }
  return lattice;
}

}  // namespace

void add_points(Grid& grid, std::span<const double> points) {
  grid.points.insert(grid.points.end(), points.begin(), points.end());
  sort_distinct(grid.points);
}

Extent extent_of(const Grid& grid, std::span<const double> bins) {
  const auto zero = std::ranges::lower_bound(grid.points, 0.0) - grid.points.begin();
  const double positive = std::accumulate(bins.begin() + zero + 1, bins.end(), 0.0);
  const auto at_zero = static_cast<std::size_t>(zero);
  Extent extent;
  double seen = 0;
  for (std::size_t i = at_zero + 1; i < bins.size(); ++i) {
    if (bins[i] == 0) continue;
    if (seen == 0 && bins[at_zero] == 0) extent.least = grid.points[i - 1];
    extent.most = grid.points[std::min(i, grid.points.size() - 1)];
    if (seen < 0.99 * positive) extent.body = extent.most;
    seen += bins[i];
  }
  return extent;
}

event::Ticks GridMaker::unit_of(model::Distribution of) const {
  return !model::is_count(of) && ticks_.are_whole() ? ticks_ : event::Ticks();
}

double GridMaker::scale_of(model::Distribution of) const {
  if (model::is_count(of)) return 1;
  const bool follows_services = of != model::Distribution::idle && queue_.threshold == 1 &&
                                of != model::Distribution::interdeparture;
  const double service = queue_.service.mean();
  return follows_services && service > 0 ? service : queue_.arrival.mean();
}

double GridMaker::top_of(model::Distribution of, const Extent& extent) const {
  using enum model::Distribution;
  const double top =
      extent.most > 0 ? extent.most + (extent.most - extent.least) / 3 : scale_of(of);
  if (!model::is_count(of) || (of != batch_size && !queue_.room)) return top;
  const bool in_system = of == system_size || of == system_size_at_arrival;
  const double batch = static_cast<double>(queue_.batch);
  const double bound =
      of == batch_size ? batch : static_cast<double>(*queue_.room) + (in_system ? batch : 0);
  return bound < most_shown ? bound : std::min(top, bound);
}

Grid GridMaker::wide(model::Distribution of) const {
  const event::Ticks unit = unit_of(of);
  Grid grid{of, {0}};
  for (int sixteenths = -12 * 16; sixteenths <= 28 * 16; ++sixteenths) {
    const double point = scale_of(of) * std::exp2(sixteenths / 16.0);
    grid.points.push_back(is_whole(of) ? unit.to_time(std::floor(unit.from_time(point))) : point);
  }
  sort_distinct(grid.points);
  grid.shown = thinned(grid.points);
  return grid;
}

Grid GridMaker::fitted(model::Distribution of, const Extent& extent) const {
  const event::Ticks unit = unit_of(of);
  const double top = unit.from_time(top_of(of, extent));
  const bool shows_all = is_whole(of) && top < most_shown - 1;
  const double body =
      extent.body > 0 && !shows_all ? std::min(unit.from_time(extent.body), top) : top;
  const double least = unit.from_time(extent.least);
  const double start =
      shows_all || least < body / 4 ? 0 : std::max(0.0, least - (body - least) / 4);
  const double least_step = shows_all ? 1 : std::max((body - start) / 150, is_whole(of) ? 1.0 : 0);
  const model::Lattice steps = round_lattice(least_step);

  Grid grid{of, {0}};
  const auto add = [&](std::int64_t k) { grid.points.push_back(unit.to_time(steps.value(k))); };
  for (std::int64_t k = steps.floor(start); steps.value(k - 1) < body; ++k) add(k);
  constexpr int in_tail = 40;
  for (int i = 1; top > body && i <= in_tail; ++i) {
    add(steps.floor(body * std::pow(top / body, static_cast<double>(i) / in_tail)));
  }
  sort_distinct(grid.points);
  grid.shown = grid.points;
  return grid;
}

Grid GridMaker::graded(const kernel::Kernel& kernel, const Extent& extent,
                       Graded& arguments) const {
  const double top = top_of(model::Distribution::wait, extent);
  const bool shows_all = ticks_.are_whole() && ticks_.from_time(top) < most_shown - 1;
  arguments = shows_all ? Graded{ticks_.step(), top, 256}
                        : Graded{(extent.body > 0 ? extent.body : top) / 128, top, 32};
  Grid grid{model::Distribution::wait,
            kernel.graded_grid(arguments.step, top, static_cast<int>(arguments.points_per_octave))
                .points};
  const auto last = std::min(std::ranges::lower_bound(grid.points, top), grid.points.end() - 1);
  grid.shown = thinned({grid.points.begin(), last + 1});
  return grid;
}

// The points are powers of one ratio, so that those of neighbouring quantiles coincide.
void GridMaker::refine(Grid& grid, double centre, double precision) const {
  const double log_ratio = std::clamp(precision / 10, 1e-8, 0.005);
  const double middle = std::round(std::log(centre) / log_ratio);
  std::vector<double> points;
  for (double offset = 0; offset * log_ratio < 7;) {
    for (const double power : {middle - offset, middle + offset}) {
      const double point = std::exp(power * log_ratio);
      points.push_back(ticks_.are_whole() ? ticks_.to_time(std::floor(ticks_.from_time(point)))
                                          : point);
    }
    offset += std::max(1.0, std::floor(offset * (offset < 150 ? 0.04 : 0.2)));
  }
  add_points(grid, points);
}

}  // namespace crossq::sim
