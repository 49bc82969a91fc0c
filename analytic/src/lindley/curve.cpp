#include <map>
#include <memory>
#include <mutex>

#include "lindley/answer.hpp"

namespace crossq::analytic::lindley {
namespace {

using model::Lattice;

constexpr Ticks furthest_tick = Ticks{1} << 60;
constexpr int even_grid_points = 200;

/// The least tick at which `reached` holds, for one that stays true from there on.
Ticks first_tick(const std::function<bool(Ticks)>& reached, Ticks start) {
  Ticks low = -1;
  Ticks high = std::max<Ticks>(start, 1);
  while (high < furthest_tick && !reached(high)) {
    low = high;
    high *= 2;
  }
  while (high - low > 1) {
    const Ticks middle = low + (high - low) / 2;
    (reached(middle) ? high : low) = middle;
  }
  return high;
}

Value lattice_quantile(const Tail& tail, double q, double scale, const Lattice& lattice) {
  // A tail that equals q up to rounding is a tie, such as P(W > 0) = 1/2 at the median.
  const double tie = 1e-11 * q + epsilon / 2;
  const auto search = [&](double errors) {
    const auto reached = [&](Ticks k) {
      const Value at = tail(lattice.value(k));
      return at.value + errors * at.error <= q + tie;
    };
    return lattice.value(first_tick(reached, lattice.floor(scale)));
  };
  const double x = search(0);
  return {x, std::max(search(1) - x, x - search(-1))};
}

double continuous_quantile(const Tail& tail, double q, double scale, double tolerance) {
  if (tail(0).value <= q) return 0;
  double high = scale;
  while (high < 1e290 && tail(high).value > q) high *= 2;
  double low = high / 2;
  for (double factor = 2; low > 0 && tail(low).value <= q; factor *= factor) {
    high = low;
    low /= factor;
  }
  const auto excess = [&](double x) { return std::log(std::max(tail(x).value, 1e-320) / q); };
  return find_root(excess, low, high, tolerance);
}

/// How far from x, in one direction, the tail has surely passed q.
double quantile_doubt(const Tail& tail, double q, double x, double scale, double direction) {
  const double unit = x > 0 ? x : scale;
  double distance = 1e-11 * unit;
  for (int round = 0; round < 80; ++round) {
    if (direction < 0 && distance >= x) return x;
    const Value at = tail(x + direction * distance);
    const double margin = direction * (q - at.value);
    const double doubt = at.error + epsilon / 2;
    if (margin >= doubt) return distance;
    distance *= margin > 0 ? std::clamp(1.3 * doubt / margin, 1.5, 100.0) : 8;
  }
  return infinity;
}

std::vector<double> even_grid(double from, double to, int cells) {
  std::vector<double> grid;
  for (int i = 0; i <= cells; ++i) grid.push_back(from + (to - from) * i / cells);
  return grid;
}

/// Even over the bulk, and then geometric if the tail is long.
std::vector<double> smooth_grid(const Tail& tail, double scale) {
  const double rest = tail(0).value;
  if (rest == 0) return {0};
  const double bulk = continuous_quantile(tail, std::min(1e-2, rest / 2), scale, 1e-2);
  const double end = continuous_quantile(tail, std::min(1e-4, rest / 100), bulk, 1e-2);
  if (end < 3 * bulk) return even_grid(0, end, even_grid_points);
  std::vector<double> grid = even_grid(0, bulk, even_grid_points - 40);
  for (const double share : even_grid(1.0 / 40, 1, 39)) {
    grid.push_back(bulk * std::pow(end / bulk, share));
  }
  return grid;
}

/// Bisection passes over the stretches without mass, however many ticks they hold.
bool list_atoms(const Tail& tail, const Lattice& lattice, Ticks after, Ticks last,
                std::vector<double>& atoms) {
  const Value before = tail(lattice.value(after));
  const Value at = tail(lattice.value(last));
  if (before.value - at.value <= 1e-13 + before.error + at.error) return true;
  if (last - after == 1) {
    atoms.push_back(lattice.value(last));
    return atoms.size() <= 512;
  }
  const Ticks middle = after + (last - after) / 2;
  return list_atoms(tail, lattice, after, middle, atoms) &&
         list_atoms(tail, lattice, middle, last, atoms);
}

std::vector<double> lattice_grid(const Tail& tail, double scale, const Lattice& lattice) {
  const auto end = [&](double q) {
    return first_tick([&](Ticks k) { return tail(lattice.value(k)).value <= q; },
                      lattice.floor(scale));
  };
  const Ticks last = end(std::min(1e-5, tail(0).value / 100 + 1e-300));
  std::vector<double> grid;
  if (tail(lattice.value(last / 2)).error < 1e-9 && list_atoms(tail, lattice, -1, last, grid) &&
      !grid.empty()) {
    return grid;
  }
  grid = smooth_grid(tail, scale);
  for (double& x : grid) x = lattice.value(lattice.nearest(x));
  if (last <= even_grid_points) {
    grid.clear();
    for (Ticks k = 0; k <= last; ++k) grid.push_back(lattice.value(k));
  }
  grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
  return grid;
}

/// A table and a figure ask for the same points, and each may cost a numerical inversion.
Tail remembered(Tail tail) {
  struct Memory {
    std::mutex mutex;
    std::map<double, Value> values;
  };
  return [tail = std::move(tail), memory = std::make_shared<Memory>()](double x) {
    if (std::isnan(x)) return tail(x);
    const std::scoped_lock lock(memory->mutex);
    if (memory->values.size() > 4096) memory->values.clear();
    const auto known = memory->values.find(x);
    return known != memory->values.end() ? known->second : memory->values[x] = tail(x);
  };
}

}  // namespace

Value tail_quantile(const Tail& tail, double q, double scale,
                    const std::optional<Lattice>& lattice) {
  if (lattice) return lattice_quantile(tail, q, scale, *lattice);
  if (const Value start = tail(0); start.value + start.error <= q) return exactly(0);
  const double x = continuous_quantile(tail, q, scale, 1e-11);
  return {x, std::max(quantile_doubt(tail, q, x, scale, -1), quantile_doubt(tail, q, x, scale, 1))};
}

Curve curve_of(const Tail& tail, double scale, const std::optional<Lattice>& lattice) {
  const Tail known = remembered(tail);
  return {.cdf = [known](double x) { return complement(known(x)); },
          .tail = known,
          .grid = lattice ? lattice_grid(known, scale, *lattice) : smooth_grid(known, scale),
          .discrete = lattice.has_value()};
}

}  // namespace crossq::analytic::lindley
