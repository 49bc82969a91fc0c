#include "check_claims.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "judge.hpp"

namespace crossq::validation {
namespace {

/// A claim printed in full from floating-point arithmetic is not exact to its last digits.
constexpr double arithmetic_slack = 1e-13;

Judgement against_solver(const ClaimedValue& claimed, const analytic::Value& value,
                         double precision) {
  if (std::isnan(value.value)) return {Verdict::inconclusive, "the solver gives no value"};
  if (std::isinf(value.value) && std::isinf(claimed.value)) return {Verdict::agree};
  if (std::isinf(value.value)) return {Verdict::disagree, "the solver finds it infinite"};
  const double margin = value.error + arithmetic_slack * std::abs(value.value);
  if (claimed.high < value.value - margin || claimed.low > value.value + margin) {
    return {Verdict::disagree, fmt::format("the solver gives {:.10g}", value.value)};
  }
  if (is_sharp(value, precision)) return {Verdict::agree};
  return {Verdict::inconclusive, "the solver's error is wider than the precision"};
}

/// False if either source refutes it, and true if either confirms it.
void combine(ClaimResult& result, const std::optional<Judgement>& solver,
             const std::optional<Judgement>& simulation) {
  if (solver) result.against_analytic = solver->verdict;
  if (simulation) result.against_simulated = simulation->verdict;
  result.judgement = {Verdict::inconclusive, "nothing here computes it"};
  for (const Verdict verdict : {Verdict::inconclusive, Verdict::agree, Verdict::disagree}) {
    if (simulation && simulation->verdict == verdict) result.judgement = *simulation;
    if (solver && solver->verdict == verdict) result.judgement = *solver;
  }
}

/// How well a claimed distribution fits one source.
struct Fit {
  std::optional<std::size_t> worst;
  double miss = 0;  ///< by how much the worst point misses; negative if it does not
  double source_value = 0;
  double widest = 0;

  void add(std::size_t index, const ClaimedValue& claimed, double value, double low, double high) {
    const double by = std::max(low - claimed.high, claimed.low - high);
    if (std::isnan(by + value)) return;
    widest = std::max(widest, (high - low) / 2);
    if (worst && by <= miss) return;
    worst = index;
    miss = by;
    source_value = value;
  }

  std::optional<Judgement> judgement(std::string_view source, double precision) const {
    if (!worst) return std::nullopt;
    if (miss > arithmetic_slack) {
      return Judgement{Verdict::disagree, fmt::format("{} gives {:.10g}", source, source_value)};
    }
    if (widest <= precision) return Judgement{Verdict::agree};
    return Judgement{Verdict::inconclusive,
                     fmt::format("{} is uncertain by up to {:.3g}", source, widest)};
  }
};

}  // namespace

ClaimResult check_claim(const Claim& claim, const MetricResult& metric, double precision) {
  std::optional<Judgement> solver;
  std::optional<Judgement> simulation;
  if (metric.analytic) solver = against_solver(claim.claimed, *metric.analytic, precision);
  if (metric.simulated) {
    simulation = judge_range(claim.claimed.low, claim.claimed.high, *metric.simulated, precision);
  }
  ClaimResult result{claim.metric, claim.claimed};
  combine(result, solver, simulation);
  return result;
}

ClaimResult check_cdf_claim(const CdfClaim& claim, const analytic::Curve* curve,
                            const sim::Band* band, double precision) {
  Fit solver;
  Fit simulation;
  for (std::size_t i = 0; i < claim.t.size(); ++i) {
    if (curve != nullptr) {
      const analytic::Value p = curve->cdf(claim.t[i]);
      solver.add(i, claim.probability[i], p.value, p.value - p.error, p.value + p.error);
    }
    if (band == nullptr) continue;
    const auto point = std::lower_bound(band->x.begin(), band->x.end(), claim.t[i]);
    if (point == band->x.end() || *point != claim.t[i]) continue;
    const auto k = static_cast<std::size_t>(point - band->x.begin());
    simulation.add(i, claim.probability[i], band->value[k], band->low[k], band->high[k]);
  }
  std::optional<Judgement> by_simulation = simulation.judgement("the simulation", precision);
  if (band != nullptr && !band->trusted) by_simulation = {Verdict::inconclusive, band->note};

  ClaimResult result{"wait.cdf"};
  combine(result, solver.judgement("the solver", precision), by_simulation);
  const bool simulation_decides =
      result.against_simulated == Verdict::disagree && result.against_analytic != Verdict::disagree;
  const std::size_t worst =
      (simulation_decides || !solver.worst ? simulation : solver).worst.value_or(0);
  result.claimed = claim.probability.at(worst);
  result.at = claim.t.at(worst);
  return result;
}

}  // namespace crossq::validation
