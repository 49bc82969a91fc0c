#include "rare/tilt.hpp"

#include <algorithm>
#include <cmath>

namespace crossq::sim::rare {
namespace {

using TiltedShape = decltype(kernel::Term::shape);

/// Turns logarithms of weights into weights whose largest is 1.
void exponentiate(std::vector<double>& logarithms) {
  const double largest = std::ranges::max(logarithms);
  for (double& each : logarithms) each = std::exp(each - largest);
}

/// Where a function that rises and then falls is highest, by ternary search.
template <class Function>
double summit(const Function& height, double low, double high) {
  for (int round = 0; round < 200; ++round) {
    const double third = (high - low) / 3;
    if (height(low + third) < height(high - third)) {
      low += third;
    } else {
      high -= third;
    }
  }
  return (low + high) / 2;
}

/// For the continuous families that tilting leaves unimodal, but not within the family.
kernel::Unimodal tilted_density(const model::Family& family, double s) {
  const kernel::Unimodal plain = kernel::unimodal(family);
  const double slope = s * plain.unit;
  const double log_mass = model::Law(family).log_mgf(s) - s * plain.origin;
  const auto log_density = [=](double z) { return plain.log_density(z) + slope * z - log_mass; };

  double mode = 0;
  if (s > 0) {
    double beyond = 1;
    while (beyond < plain.right_reach && log_density(beyond) > log_density(beyond / 2)) beyond *= 2;
    mode = summit(log_density, 0, std::min(beyond, plain.right_reach));
  } else if (plain.left_reach > 0) {
    // Searched as a distance from the mode, where the density cannot underflow.
    mode = -summit([&](double distance) { return log_density(-distance); }, 0, plain.left_reach);
  }
  kernel::Unimodal result{.origin = plain.origin + plain.unit * mode,
                          .unit = plain.unit,
                          .left_reach = plain.left_reach + mode,
                          .right_reach = plain.right_reach - mode,
                          .log_density = [=](double z) { return log_density(mode + z); }};
  if (plain.mass_near_pole) {
    result.mass_near_pole = [=](double z) { return plain.mass_near_pole(z) / std::exp(log_mass); };
  }
  return result;
}

struct FamilyTilt {
  double s;

  TiltedShape operator()(model::Table table) const {
    for (std::size_t i = 0; i < table.values.size(); ++i) {
      table.probabilities[i] = std::log(table.probabilities[i]) + s * table.values[i];
    }
    exponentiate(table.probabilities);
    return table;
  }
  TiltedShape operator()(model::NegativeBinomial law) const {
    law.p = std::min(1.0, law.p - (1 - law.p) * std::expm1(s * law.unit));
    return kernel::unimodal(law);
  }
  TiltedShape operator()(model::Poisson law) const {
    law.mean *= std::exp(s * law.unit);
    return kernel::unimodal(law);
  }
  TiltedShape operator()(model::Binomial law) const {
    law.p /= law.p + (1 - law.p) * std::exp(-s * law.unit);
    return kernel::unimodal(law);
  }
  TiltedShape operator()(model::Gamma law) const {
    law.scale /= 1 - s * law.scale;
    return kernel::unimodal(law);
  }
  template <class Continuous>
  TiltedShape operator()(const Continuous& law) const {
    return tilted_density(law, s);
  }
};

}  // namespace

std::vector<kernel::Term> tilted(const model::Law& law, double s) {
  const auto& components = law.components();
  std::vector<double> weights;
  weights.reserve(components.size());
  for (const auto& [weight, family] : components) {
    weights.push_back(components.size() == 1 ? 0
                                             : std::log(weight) + model::Law(family).log_mgf(s));
  }
  exponentiate(weights);
  std::vector<kernel::Term> terms;
  for (std::size_t i = 0; i < components.size(); ++i) {
    // No 64-bit choice could reach a lighter term, and its mass may have underflowed.
    if (weights[i] < 1e-30) continue;
    terms.push_back({weights[i], std::visit(FamilyTilt{s}, components[i].family)});
  }
  return terms;
}

}  // namespace crossq::sim::rare
