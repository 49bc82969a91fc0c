#pragma once

#include <functional>
#include <limits>
#include <utility>
#include <vector>

#include "crossq/model/families.hpp"

namespace crossq::sim::kernel {

/// The law of origin + unit · Z, where the density of Z falls on both sides of 0. Measuring from
/// the mode keeps the digits of very narrow laws.
struct Unimodal {
  double origin = 0;
  double unit = 1;
  /// Z lies in [−left_reach, right_reach].
  double left_reach = 0;
  double right_reach = std::numeric_limits<double>::infinity();
  /// Whether Z is a whole number, so that log_density gives its probabilities.
  bool discrete = false;
  std::function<double(double)> log_density;
  /// P(Z ≤ z) for a vanishing z. Present only if the density is infinite at 0.
  std::function<double(double)> mass_near_pole;
};

/// For any family but Table. The densities are written here afresh, so that a slip in those that
/// the solvers use shows as a disagreement.
Unimodal unimodal(const model::Family& family);

/// Whether the density falls from a finite peak at time 0, as then it does for mixtures of such.
bool falls_from_zero(const Unimodal& law);
/// The mixture of laws that fall from zero, with weights that sum to 1.
Unimodal blend(const std::vector<std::pair<double, Unimodal>>& terms);

}  // namespace crossq::sim::kernel
