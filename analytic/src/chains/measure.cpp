#include "chains/measure.hpp"

#include <numeric>

namespace crossq::analytic::chains {
namespace {

constexpr double cell_tolerance = 1e-12;
/// The continuous mass is followed between these multiples of its mean.
constexpr double nearest_followed = 1e-13;
constexpr double farthest_followed = 1e100;
/// More steps than this in a tail function are merged, at this relative cost.
constexpr Index most_steps = 50'000;
constexpr double merging_error = 1e-7;

/// Joins neighbouring atoms at their mean, wherever that changes no E[(X − x)⁺] by more than
/// merging_error of the mean of X times the mass above x.
model::Table thinned(const model::Table& atoms) {
  const double mean = dot(atoms.values.data(), atoms.probabilities.data(), length(atoms.values));
  const Vector above = sums_after(atoms.probabilities);
  model::Table result;
  for (Index i = 0; i < length(atoms.values);) {
    const double start = atoms.values[i];
    double mass = 0;
    double offset = 0;
    do {
      mass += atoms.probabilities[i];
      offset += atoms.probabilities[i] * (atoms.values[i] - start);
      ++i;
    } while (i < length(atoms.values) &&
             (mass + atoms.probabilities[i]) * (atoms.values[i] - start) <
                 4 * merging_error * mean * above[i]);
    result.values.push_back(start + offset / mass);
    result.probabilities.push_back(mass);
  }
  return result;
}

}  // namespace

/// An integral under way.
struct Measure::Window {
  double a;
  double b;
  double from;
  double stretch;
  Nodes moments{};

  void add(const Rule& rule) {
    Nodes u;
    for (int i = 0; i < node_count; ++i) {
      u[i] = std::min(std::max((rule.points[i] - from) * stretch - 1, -1.0), 1.0);
    }
    add_moments(moments, u, rule.weights, rule.count);
  }
};

Measure::Leaf Measure::leaf_of(const Cell& cell) {
  const Basis& basis = gauss_basis();
  Rule rule{basis.on(cell.low, cell.high), {}, node_count};
  for (int i = 0; i < node_count; ++i) {
    rule.weights[i] = (cell.high - cell.low) / 2 * basis.weights[i] * cell.values[i];
  }
  return {cell.low, cell.high, rule, basis.series(cell.values)};
}

void Measure::add_leaf(Window& window, const Leaf& leaf) {
  Rule part;
  if (leaf.density) {
    const Basis& basis = gauss_basis();
    const double low = std::max(window.a, leaf.low);
    const double high = std::min(window.b, leaf.high);
    const double stretch = 2 / (leaf.high - leaf.low);
    const Nodes u = basis.on((low - leaf.low) * stretch - 1, (high - leaf.low) * stretch - 1);
    part = {basis.on(low, high), evaluate(*leaf.density, u), node_count};
    for (int i = 0; i < node_count; ++i) part.weights[i] *= (high - low) / 2 * basis.weights[i];
  } else {
    for (int i = 0; i < leaf.rule.count; ++i) {
      if (leaf.rule.points[i] <= window.a || leaf.rule.points[i] > window.b) continue;
      part.points[part.count] = leaf.rule.points[i];
      part.weights[part.count++] = leaf.rule.weights[i];
    }
  }
  window.add(part);
}

Measure::Tree::Tree(std::vector<Leaf> leaves)
    : leaves_(std::move(leaves)), summaries_(leaves_.size()) {
  summarise(0, std::ssize(leaves_));
  Vector masses;
  for (const Leaf& leaf : leaves_) {
    masses.push_back(std::accumulate(leaf.rule.weights.begin(), leaf.rule.weights.end(), 0.0));
  }
  mass_after_ = sums_after(masses);
}

void Measure::Tree::summarise(Index first, Index end) {
  if (end - first < 2) return;
  const Index middle = (first + end) / 2;
  summarise(first, middle);
  summarise(middle, end);
  const double low = leaves_[first].low;
  const double high = leaves_[end - 1].high;
  Window window{-unbounded, unbounded, low, 2 / (high - low)};
  add_run(window, first, middle);
  add_run(window, middle, end);
  const Basis& basis = gauss_basis();
  summaries_[middle] = {basis.on(low, high), basis.weights_with(window.moments), node_count};
}

void Measure::Tree::add_run(Window& window, Index first, Index end) const {
  const double low = leaves_[first].low;
  const double high = leaves_[end - 1].high;
  if (high <= window.a || low > window.b) return;
  const Index middle = (first + end) / 2;
  if (low > window.a && high <= window.b) {
    window.add(end - first == 1 ? leaves_[first].rule : summaries_[middle]);
  } else if (end - first == 1) {
    add_leaf(window, leaves_[first]);
  } else {
    add_run(window, first, middle);
    add_run(window, middle, end);
  }
}

void Measure::Tree::add_to(Window& window) const { add_run(window, 0, std::ssize(leaves_)); }

double Measure::Tree::mass_above(double x) const {
  const auto leaf = std::ranges::upper_bound(leaves_, x, {}, &Leaf::high);
  if (leaf == leaves_.end()) return 0;
  Window window{x, leaf->high, leaf->low, 0};
  add_leaf(window, *leaf);
  return window.moments[0] + mass_after_[leaf - leaves_.begin()];
}

Measure::Measure(const LawParts& law) : corners_(law.edges), neglected_(law.neglected + law.depth) {
  corners_.insert(corners_.end(), law.atoms.values.begin(), law.atoms.values.end());
  sort_distinct(corners_);
  lowest_ = law.smooth ? law.smooth->lowest() : unbounded;
  if (law.smooth) highest_ = law.reach(farthest_followed * law.smooth->mean());
  if (!law.atoms.values.empty()) {
    lowest_ = std::min(lowest_, law.atoms.values.front());
    highest_ = std::max(highest_, law.atoms.values.back());
  }
}

Measure Measure::of_law(const LawParts& law) {
  Measure measure(law);
  std::vector<Leaf> leaves;
  for (Index i = 0; i < length(law.atoms.values); ++i) {
    const double x = law.atoms.values[i];
    if (i % node_count == 0) leaves.push_back({x, x, {}, std::nullopt});
    Leaf& leaf = leaves.back();
    leaf.high = leaf.rule.points[leaf.rule.count] = x;
    leaf.rule.weights[leaf.rule.count++] = law.atoms.probabilities[i];
  }
  if (!leaves.empty()) measure.trees_.emplace_back(std::move(leaves));
  if (law.smooth) {
    const double start = nearest_followed * law.finest_scale();
    const auto [x, mass] = law.lump_below(start);
    std::vector<Leaf> cells{{x, x, {{x}, {mass}, 1}, std::nullopt}};
    const auto density = [&](double y) { return law.density(y); };
    for (const Cell& cell :
         resolve(density, law.landmarks(start, measure.highest_), cell_tolerance, law.depth)) {
      cells.push_back(leaf_of(cell));
    }
    measure.trees_.emplace_back(std::move(cells));
    measure.distant_ =
        law.tilted_mass(law.smooth_weight * law.smooth->tail(measure.highest_), measure.highest_);
  }
  measure.error_ = (law.smooth ? 10 * cell_tolerance : 10 * formula_error) +
                   4 * std::abs(measure.mass_above(-1) - 1);
  return measure;
}

Measure Measure::of_tail(const LawParts& law, double rate) {
  Measure measure(law);
  measure.lowest_ = 0;
  const bool crowded = length(law.atoms.values) > most_steps;
  const model::Table atoms = crowded ? thinned(law.atoms) : law.atoms;
  Vector steps = sums_after(atoms.probabilities);
  steps.insert(steps.begin(), sum(atoms.probabilities));
  Vector points = atoms.values;
  points.push_back(0);
  if (law.smooth) {
    const double end = measure.highest_;
    const Vector more = law.landmarks(nearest_followed * law.finest_scale(), end);
    points.insert(points.end(), more.begin(), more.end());
    measure.distant_ =
        rate * law.smooth_weight *
        std::max(law.smooth->moment_above(1, end) - end * law.smooth->tail(end), 0.0);
  }
  const auto tail = [&](double x) {
    const double discrete = steps[std::ranges::upper_bound(atoms.values, x) - atoms.values.begin()];
    return rate * (discrete + (law.smooth ? law.smooth_weight * law.smooth->tail(x) : 0));
  };
  std::vector<Leaf> leaves;
  for (const Cell& cell : resolve(tail, std::move(points), cell_tolerance)) {
    leaves.push_back(leaf_of(cell));
  }
  measure.trees_.emplace_back(std::move(leaves));
  measure.error_ = crowded ? merging_error : 10 * cell_tolerance;
  return measure;
}

Nodes Measure::moments(double a, double b, double from, double to) const {
  Window window{a, b, from, 2 / (to - from)};
  if (a < b) {
    for (const Tree& tree : trees_) tree.add_to(window);
  }
  return window.moments;
}

double Measure::mass_above(double x) const {
  double mass = distant_;
  for (const Tree& tree : trees_) mass += tree.mass_above(x);
  return mass;
}

}  // namespace crossq::analytic::chains
