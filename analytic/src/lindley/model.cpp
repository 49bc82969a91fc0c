#include "lindley/model.hpp"

namespace crossq::analytic::lindley {
namespace {

using model::Law;

constexpr double negligible_mass = 1e-18;
constexpr double least_mass = 1e-290;

std::optional<double> decay_rate_of(const Law& gap, const Law& service, double drift) {
  const double limit = service.mgf_limit() * (1 - 4 * epsilon);
  if (limit == 0 || service.highest() <= gap.lowest() * (1 + 6 * epsilon)) return std::nullopt;
  const auto growth = [&](double s) {
    return s == 0 ? -drift : (service.log_mgf(s) + gap.log_mgf(-s)) / s;
  };
  double low = 0;
  double high = std::min(1 / (service.mean() + std::sqrt(service.variance())), limit);
  for (int i = 0; i < 200 && high < limit && growth(high) < 0; ++i) {
    low = high;
    high = std::min(2 * high, limit);
  }
  // Just short of a pole, the last digits matter.
  return growth(high) < 0 ? high : find_root(growth, low, high, 1e-9);
}

double rarity_of(const Law& gap, const Law& service) {
  const double from = std::max(service.mean(), gap.lowest());
  const double to = std::min(gap.mean(), service.highest());
  double best = service.tail(gap.lowest()) * gap.cdf(gap.lowest());
  for (const double share : {0.0, 0.1, 0.5, 0.9, 1.0}) {
    const double x = from + share * (to - from);
    best = std::max(best, service.tail(x) * gap.cdf(x));
  }
  return std::clamp(best, least_mass / negligible_mass, 1.0);
}

Window gap_window(const Model& model) {
  // The far tail of the wait is made of short gaps, weighted by exp(−s₀A).
  const double weight = model.decay ? std::exp(model.gap.log_mgf(-*model.decay)) : 1;
  const double below = std::max(negligible_mass * std::min(weight, model.rarity), least_mass);
  return window_of(model.gap, below, model.gap.mgf_limit() > 0 ? negligible_mass : least_mass);
}

Window service_window(const Model& model) {
  const Law& service = model.service;
  if (service.mgf_limit() == 0) return window_of(service, negligible_mass, least_mass);
  double above = negligible_mass * (model.decay ? model.rarity : 1);
  Window window = window_of(service, negligible_mass, above);
  if (!model.decay) return window;
  // Likewise of long services, weighted by exp(s₀B).
  const double log_mgf = service.log_mgf(*model.decay);
  for (int round = 0; round < 30 && above > least_mass; ++round) {
    const double allowed = negligible_mass * std::exp(log_mgf - *model.decay * window.high);
    if (above <= allowed) break;
    above = std::max(allowed * std::pow(allowed / above, round / 2.0) / 100, least_mass);
    window = window_of(service, negligible_mass, above);
  }
  return window;
}

/// By Lundberg's bound, a light-tailed sojourn exceeds this with less than the given chance.
double longest_sojourn(const Model& model, double chance) {
  return (model.service.log_mgf(*model.decay) - std::log(chance * model.rarity)) / *model.decay;
}

/// A rough P(W + B > x) under a heavy tail: one long service, or many ordinary ones.
double rough_sojourn_tail(const Model& model, double x) {
  const Law& service = model.service;
  const double spread = service.moment_below(2, x) + model.gap.moment_below(2, x);
  return std::min(1.0, service.tail(x) + service.moment_above(1, x) / model.drift.value +
                           std::exp(-2 * model.drift.value * x / spread));
}

}  // namespace

Model::Model(Law arrival_law, Law service_law)
    : gap(std::move(arrival_law)),
      service(std::move(service_law)),
      drift{gap.mean() - service.mean(), 4 * epsilon * (gap.mean() + service.mean())},
      decay(decay_rate_of(gap, service, drift.value)),
      rarity(rarity_of(gap, service)) {}

double natural_reach(const Model& model) {
  const double scale = model.service.tail_quantile(0.01) + model.service.mean();
  const double longest_gap = model.gap.tail_quantile(1e-12);
  if (model.decay) {
    return std::max(8 * scale, std::min(1.5 * longest_gap, 1.2 * longest_sojourn(model, 1e-12)));
  }
  const double start = 8 * (scale + model.gap.tail_quantile(0.1) + model.gap.mean());
  double reach = start;
  if (model.service.mgf_limit() > 0) return reach;
  while (reach < 64 * start &&
         model.gap.tail(reach / 2) * rough_sojourn_tail(model, reach / 2) > 1e-10) {
    reach *= 1.5;
  }
  return reach;
}

Placement place(const Model& model, double reach) {
  Placement placement{gap_window(model), service_window(model)};
  if (placement.service.high > 2 * reach) {
    placement.service = cut_at(model.service, placement.service, reach);
    placement.service_is_cut = true;
  }
  if (placement.gap.high > 2 * reach) {
    const bool empties = model.decay && reach >= longest_sojourn(model, 1e-12);
    placement.gap = cut_at(model.gap, placement.gap, reach, empties ? 2 * reach : infinity);
    placement.gap_is_cut = true;
  }
  return placement;
}

Placement place_exactly(const Model& model, const model::Lattice& lattice) {
  Placement placement{gap_window(model), service_window(model)};
  if (!model.decay || placement.width() < 0x1p16 * lattice.step()) return placement;
  const double reach = lattice.value(lattice.floor(2 * longest_sojourn(model, 1e-20)) + 1);
  if (placement.gap.high > 2 * reach) {
    placement.gap = cut_at(model.gap, placement.gap, reach, reach);
    placement.gap_is_cut = true;
  }
  return placement;
}

Steps steps_for(const Model& model, const Placement& placement, double points) {
  std::vector<double> breaks = breaks_of(model.gap);
  const std::vector<double> more = breaks_of(model.service);
  breaks.insert(breaks.end(), more.begin(), more.end());
  return {breaks, std::min(finest_feature(model.gap), finest_feature(model.service)),
          std::max(placement.width(), 1e-6 * placement.gap.lump), points};
}

std::vector<double> breaks_of(const Law& law) {
  std::vector<double> breaks;
  for (const auto& [weight, family] : law.components()) {
    if (const auto* table = std::get_if<model::Table>(&family)) {
      breaks.insert(breaks.end(), table->values.begin(), table->values.end());
    } else if (const auto* uniform = std::get_if<model::Uniform>(&family)) {
      breaks.insert(breaks.end(), {uniform->low, uniform->high});
    } else if (const auto* pareto = std::get_if<model::Pareto>(&family)) {
      breaks.push_back(pareto->scale);
    } else if (const auto lattice = model::common_lattice({Law(family)})) {
      breaks.push_back(lattice->step());
    }
  }
  std::erase(breaks, 0.0);
  return breaks;
}

double finest_feature(const Law& law) {
  double finest = infinity;
  for (const auto& [weight, family] : law.components()) {
    if (std::holds_alternative<model::Table>(family)) continue;
    const Law part(family);
    if (part.is_discrete()) continue;
    const double bulk = std::max(part.quantile(0.9) - part.quantile(0.1), part.mean() * 1e-3);
    finest = std::min({finest, std::sqrt(part.variance()), bulk});
  }
  return finest;
}

bool has_atoms(const Law& law) { return law.discrete_weight() > 0; }

}  // namespace crossq::analytic::lindley
