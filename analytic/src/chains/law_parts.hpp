#pragma once

#include <functional>
#include <optional>

#include "chains/numbers.hpp"
#include "chains/polynomial.hpp"
#include "crossq/model/law.hpp"

namespace crossq::analytic::chains {

/// A law taken apart for quadrature.
struct LawParts {
  /// Masses below `depth` need not be followed.
  explicit LawParts(const model::Law& law, double depth = negligible);

  model::Table atoms;
  double neglected = 0;              ///< the mass of the atoms that are left out
  std::optional<model::Law> smooth;  ///< the continuous components, as a law of their own
  double smooth_weight = 0;
  Vector edges;  ///< where the density jumps, 0 aside

  double depth;
  /// Every mass is multiplied by exp(tilt·x − tilt_shift).
  double tilt = 0;
  double tilt_shift = 0;

  /// The law under an exponential change of measure; `log_mgf` is that of the whole law at s.
  LawParts tilted(double s, double log_mgf) const;
  double tilted_mass(double mass, double x) const;
  /// The density of the continuous components, with their weight.
  double density(double x) const { return tilted_mass(smooth_weight * smooth->density(x), x); }
  /// The least mean of a continuous component.
  double finest_scale() const;
  /// Where the continuous components have no mass left to speak of, or `limit` if that is less.
  double reach(double limit) const;
  /// The continuous mass up to x, as one atom of the same mean.
  std::pair<double, double> lump_below(double x) const;
  /// Points of [low, high] between which the density has no jump and hides no peak.
  Vector landmarks(double low, double high) const;
};

/// A function's values at the Gauss points of an interval.
struct Cell {
  double low;
  double high;
  Nodes values;
};

/// Cells from the least to the greatest of the points, on each of which one polynomial gives f to
/// this relative tolerance, unless its integral there is below `depth`. f is not negative, and is
/// smooth between the points.
std::vector<Cell> resolve(const std::function<double(double)>& f, Vector points, double tolerance,
                          double depth = negligible);

/// Where to divide an interval that one polynomial does not fit.
double place_to_cut(double low, double high);

void sort_distinct(Vector& points);

}  // namespace crossq::analytic::chains
