#include "normal_form.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "family_math.hpp"

namespace crossq::model {
namespace {

/// Scales the probabilities to a sum of 1. Each may be rounded to six decimals.
void normalise(std::vector<double>& probabilities) {
  const long double sum = std::accumulate(probabilities.begin(), probabilities.end(), 0.0L);
  const double allowed = std::min(5.01e-7 * static_cast<double>(probabilities.size()), 1e-5);
  if (!(std::abs(sum - 1) <= allowed)) {
    throw InputError(fmt::format(
        "the probabilities must sum to 1, but they sum to {:.12g}; correct them (fractions such as "
        "1/3 are exact)",
        static_cast<double>(sum)));
  }
  for (double& probability : probabilities) probability = static_cast<double>(probability / sum);
}

Family simplest(Family family) {
  const auto constant = [](double value) { return Table{{value}, {1}}; };
  if (const auto* law = std::get_if<NegativeBinomial>(&family); law != nullptr && law->p == 1) {
    return constant(law->unit * static_cast<double>(law->offset));
  }
  if (const auto* law = std::get_if<Poisson>(&family); law != nullptr && law->mean == 0) {
    return constant(0);
  }
  if (const auto* law = std::get_if<Binomial>(&family);
      law != nullptr && (law->trials == 0 || law->p == 0 || law->p == 1)) {
    return constant(law->unit * static_cast<double>(law->trials) * law->p);
  }
  if (const auto* law = std::get_if<Uniform>(&family); law != nullptr && law->low == law->high) {
    return constant(law->low);
  }
  if (const auto* law = std::get_if<Weibull>(&family); law != nullptr && law->shape == 1) {
    return Gamma{1, law->scale};
  }
  return family;
}

bool are_one_gamma(const Family& first, const Family& second) {
  const auto* a = std::get_if<Gamma>(&first);
  const auto* b = std::get_if<Gamma>(&second);
  return a != nullptr && b != nullptr && a->shape == b->shape && a->scale == b->scale;
}

}  // namespace

std::vector<Component> normal_form(std::vector<Component> components) {
  std::vector<double> weights;
  weights.reserve(components.size());
  for (const Component& component : components) {
    weights.push_back(require_not_negative("a probability", component.weight));
  }
  normalise(weights);

  std::vector<Component> normal;
  Table atoms;
  long double atom_weight = 0;
  for (std::size_t i = 0; i < components.size(); ++i) {
    if (weights[i] == 0) continue;
    Family family = simplest(std::move(components[i].family));
    if (auto* table = std::get_if<Table>(&family)) {
      const std::size_t listed = table->probabilities.size();
      *table = tidied(std::move(*table));
      table->probabilities.resize(listed);  // repeated values each bring their own rounding
      normalise(table->probabilities);
      for (std::size_t k = 0; k < table->values.size(); ++k) {
        atoms.values.push_back(table->values[k]);
        atoms.probabilities.push_back(weights[i] * table->probabilities[k]);
      }
      atom_weight += weights[i];
    } else if (!normal.empty() && are_one_gamma(normal.back().family, family)) {
      normal.back().weight += weights[i];
    } else {
      normal.push_back({weights[i], std::move(family)});
    }
  }
  if (atom_weight > 0) {
    atoms = tidied(std::move(atoms));
    for (double& p : atoms.probabilities) p = static_cast<double>(p / atom_weight);
    if (atoms.values.size() == 1) atoms.probabilities[0] = 1;
    normal.push_back({static_cast<double>(atom_weight), std::move(atoms)});
  }
  if (normal.size() == 1) normal[0].weight = 1;
  return normal;
}

}  // namespace crossq::model
