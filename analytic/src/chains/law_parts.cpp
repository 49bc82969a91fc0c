#include "chains/law_parts.hpp"

namespace crossq::analytic::chains {
namespace {

/// The lattice step of a counting family; none for any other.
std::optional<double> counting_unit(const model::Family& family) {
  return std::visit(
      [](const auto& f) -> std::optional<double> {
        if constexpr (requires { f.unit; }) return f.unit;
        return std::nullopt;
      },
      family);
}

/// How little a counting family can leave out while its atoms stay few enough.
double affordable_depth(const model::Family& family, double unit, double wanted) {
  const model::Law law(family);
  for (const double depth : {std::max(wanted, 1e-290), std::max(wanted, 1e-60)}) {
    if ((law.tail_quantile(depth) - law.quantile(depth)) / unit < 2e5) return depth;
  }
  return 1e-22;
}

bool is_resolved(const Cell& cell, double tolerance, double depth) {
  const auto [least, most] = std::ranges::minmax(cell.values);
  const double width = cell.high - cell.low;
  if (most * width < depth || most < negligible || width < 1e-13 * cell.high) return true;
  if (most > 1e5 * least) return false;
  // The points themselves are rounded, which a narrow cell feels as noise.
  const double noise = 8 * epsilon * cell.high / width * (most - least);
  const Nodes series = gauss_basis().series(cell.values);
  return std::abs(series[node_count - 2]) + std::abs(series[node_count - 1]) <=
         tolerance * most + noise;
}

}  // namespace

LawParts::LawParts(const model::Law& law, double least_mass) : depth(least_mass) {
  std::vector<std::pair<double, model::Law>> continuous;
  for (const auto& [weight, family] : law.components()) {
    if (std::holds_alternative<model::Table>(family)) continue;
    if (const auto unit = counting_unit(family)) {
      neglected = std::max(neglected, affordable_depth(family, *unit, depth));
      continue;
    }
    const model::Law& part = continuous.emplace_back(weight, model::Law(family)).second;
    smooth_weight += weight;
    for (const double edge : {part.lowest(), part.highest()}) {
      if (edge > 0 && edge < unbounded) edges.push_back(edge);
    }
  }
  sort_distinct(edges);
  if (law.discrete_weight() > 0) atoms = law.atoms(std::max(neglected, negligible));
  neglected *= 2;
  if (continuous.empty()) return;
  for (auto& term : continuous) term.first /= smooth_weight;
  smooth = atoms.values.empty() ? law : model::Law::mixture(continuous);
}

LawParts LawParts::tilted(double s, double log_mgf) const {
  LawParts result = *this;
  result.tilt = s;
  result.tilt_shift = log_mgf;
  for (Index i = 0; i < length(atoms.values); ++i) {
    result.atoms.probabilities[i] = result.tilted_mass(atoms.probabilities[i], atoms.values[i]);
  }
  return result;
}

double LawParts::tilted_mass(double mass, double x) const {
  if (tilt == 0) return mass;
  return mass > negligible ? std::exp(std::log(mass) + tilt * x - tilt_shift) : 0;
}

double LawParts::finest_scale() const {
  double finest = unbounded;
  for (const auto& component : smooth->components()) {
    finest = std::min(finest, model::Law(component.family).mean());
  }
  return finest;
}

double LawParts::reach(double limit) const {
  double x = smooth->mean();
  const auto matters = [&](double mass) {
    return mass > negligible && tilted_mass(mass, x) > depth;
  };
  while (x < limit && matters(smooth->tail(x))) x *= 2;
  return std::min({x, limit, smooth->highest()});
}

std::pair<double, double> LawParts::lump_below(double x) const {
  const double mass = smooth->cdf(x);
  return {mass > 0 ? std::min(smooth->moment_below(1, x) / mass, x) : x,
          tilted_mass(smooth_weight * mass, x)};
}

Vector LawParts::landmarks(double low, double high) const {
  Vector points = edges;
  points.insert(points.end(), {low, high});
  for (double x = low; x < high;) points.push_back(x *= 32);
  for (const auto& component : smooth->components()) {
    const model::Law part(component.family);
    if (!(part.cv() < 0.3)) continue;
    const double sd = part.cv() * part.mean();
    for (const double z : {-64, -16, -4, 0, 4, 16, 64}) points.push_back(part.mean() + z * sd);
  }
  for (double& x : points) x = std::clamp(x, low, high);
  return points;
}

std::vector<Cell> resolve(const std::function<double(double)>& f, Vector points, double tolerance,
                          double depth) {
  constexpr int most_cuts = 14;
  std::vector<Cell> cells;
  const auto refine = [&](const auto& self, double low, double high, int cuts) -> void {
    Cell cell{low, high, gauss_basis().on(low, high)};
    for (double& x : cell.values) x = f(x);
    if (cuts == most_cuts || is_resolved(cell, tolerance, depth)) {
      cells.push_back(cell);
      return;
    }
    const double middle = place_to_cut(low, high);
    self(self, low, middle, cuts + 1);
    self(self, middle, high, cuts + 1);
  };
  sort_distinct(points);
  for (Index i = 1; i < length(points); ++i) refine(refine, points[i - 1], points[i], 0);
  return cells;
}

double place_to_cut(double low, double high) {
  // Densities and their integrals are often singular at 0, and heavy tails span many decades.
  if (low == 0) return high / 4;
  return high > 3 * low ? low * std::sqrt(high / low) : (low + high) / 2;
}

void sort_distinct(Vector& points) {
  std::ranges::sort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
}

}  // namespace crossq::analytic::chains
