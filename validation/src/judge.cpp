#include "judge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace crossq::validation {
namespace {

/// The parts of a run that did not agree.
struct Findings {
  std::vector<std::string> disputed;
  std::vector<std::string> open;

  void add(const std::string& what, const std::optional<Judgement>& judgement, bool must_settle) {
    if (!judgement) return;
    if (judgement->verdict == Verdict::disagree) disputed.push_back(what);
    if (judgement->verdict == Verdict::inconclusive && must_settle) {
      open.push_back(fmt::format("{}: {}", what, judgement->reason));
    }
  }
};

Findings findings_of_engines(const Result& result, const std::vector<std::string>& named) {
  const auto is_named = [&](const std::string& name) {
    return std::count(named.begin(), named.end(), name) > 0;
  };
  Findings findings;
  for (const MetricResult& metric : result.metrics) {
    findings.add(metric.name, metric.judgement, is_named(metric.name));
  }
  for (const CurveResult& curve : result.distributions) {
    findings.add("the distribution of " + curve.name, curve.judgement, curve.requested);
  }
  // The first series that could be compared stands for the mean wait.
  bool is_first = true;
  for (const CurveResult& curve : result.transient) {
    findings.add("the transient " + curve.name, curve.judgement, is_first || is_named(curve.name));
    is_first = is_first && !curve.judgement;
  }
  if (is_first && !result.transient.empty() && result.method && result.run) {
    findings.open.emplace_back("the transient: the solver and the simulation share no series");
  }
  return findings;
}

std::string sentence_of_agreement(const Result& result) {
  std::vector<std::string> parts;
  if (result.method && result.run) parts.emplace_back("the solver and the simulation agree");
  if (!result.claims.empty()) {
    const char* by = !result.run ? " by the solver" : !result.method ? " by the simulation" : "";
    parts.push_back(fmt::format("{} borne out{}",
                                result.claims.size() == 1 ? "the claim is" : "the claims are", by));
  }
  if (result.trace && result.trace->gap) parts.emplace_back("the renewal model explains the trace");
  return fmt::format("{}", fmt::join(parts, ", and "));
}

Judgement in_a_sentence(Verdict verdict, std::string text) {
  if (text.starts_with("the ")) text[0] = 'T';
  if (!text.ends_with('.')) text += '.';
  return {verdict, std::move(text)};
}

}  // namespace

Judgement judge_range(double low, double high, const sim::Interval& interval, double precision) {
  if (!interval.trusted || std::isnan(interval.value)) {
    return {Verdict::inconclusive,
            interval.note.empty() ? "the interval cannot be trusted" : interval.note};
  }
  if (high < interval.low || low > interval.high) {
    return {Verdict::disagree, fmt::format("it lies {} the simulated interval",
                                           high < interval.low ? "below" : "above")};
  }
  if (interval.is_within(precision)) return {Verdict::agree};
  if (interval.value == 0 || !std::isfinite(interval.high)) {
    return {Verdict::inconclusive,
            interval.note.empty() ? "too rare for a run of this length" : interval.note};
  }
  return {Verdict::inconclusive,
          fmt::format("the interval reaches +-{:.3g}%, and {:g}% was asked for",
                      50 * (interval.high - interval.low) / interval.value, 100 * precision)};
}

bool is_sharp(const analytic::Value& value, double precision) {
  return value.error <= precision * std::abs(value.value) ||
         (value.value == 0 && value.error < 1e-12);
}

std::optional<Judgement> judge_metric(const analytic::Value& value, const sim::Interval& interval,
                                      double precision) {
  if (std::isnan(value.value) && std::isnan(interval.value)) return std::nullopt;
  if (std::isinf(value.value)) {
    return Judgement{Verdict::inconclusive, "it is infinite, which no finite run can confirm"};
  }
  if (std::isnan(value.value) || std::isnan(value.error)) {
    return Judgement{Verdict::inconclusive, "the solver gives no value"};
  }
  Judgement judgement =
      judge_range(value.value - value.error, value.value + value.error, interval, precision);
  if (judgement.verdict == Verdict::agree && !is_sharp(value, precision)) {
    return Judgement{Verdict::inconclusive, "the solver's error is wider than the precision"};
  }
  return judgement;
}

void judge_curve(CurveResult& curve, const sim::Band& band, double width) {
  double widest = 0;
  double worst_miss = 0;
  double worst_miss_at = 0;
  bool is_defined = !curve.x.empty();
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    const double value = curve.analytic[i];
    const double error = curve.analytic_error[i];
    const double distance = std::abs(value - curve.simulated[i]);
    is_defined = is_defined && std::isfinite(distance + error + curve.high[i] - curve.low[i]);
    if (i == 0 || distance > curve.largest_distance) {
      curve.largest_distance = distance;
      curve.largest_distance_at = curve.x[i];
    }
    const double miss = std::max(curve.low[i] - (value + error), (value - error) - curve.high[i]);
    if (miss > worst_miss) {
      worst_miss = miss;
      worst_miss_at = curve.x[i];
    }
    widest = std::max({widest, (curve.high[i] - curve.low[i]) / 2, error});
  }
  if (!band.trusted || !is_defined) {
    curve.judgement = {Verdict::inconclusive,
                       band.note.empty() ? "the band cannot be trusted" : band.note};
  } else if (worst_miss > 0) {
    curve.judgement = {Verdict::disagree,
                       fmt::format("it leaves the band, furthest at {:.6g}", worst_miss_at)};
  } else if (widest > width) {
    curve.judgement = {
        Verdict::inconclusive,
        fmt::format("it is uncertain by up to {:.3g}, and {:.3g} was asked for", widest, width)};
  } else {
    curve.judgement = {Verdict::agree};
  }
}

Judgement judge_run(const Result& result, const std::vector<std::string>& named) {
  Findings engines = findings_of_engines(result, named);
  Findings claims;
  for (const ClaimResult& claim : result.claims) claims.add(claim.metric, claim.judgement, true);

  std::vector<std::string> disputes;
  if (!engines.disputed.empty()) {
    disputes.push_back(fmt::format("the solver and the simulation disagree on {}",
                                   fmt::join(engines.disputed, ", ")));
  }
  if (!claims.disputed.empty()) {
    disputes.push_back(
        fmt::format("the claim about {} is false", fmt::join(claims.disputed, " and about ")));
  }
  std::vector<std::string> open = engines.open;
  for (const std::string& claim : claims.open) open.push_back("the claim about " + claim);
  if (result.trace && result.trace->gap) {
    const Judgement& gap = result.trace->gap->judgement;
    if (gap.verdict == Verdict::disagree) {
      disputes.emplace_back("the renewal model does not explain the trace");
    }
    if (gap.verdict == Verdict::inconclusive) open.push_back("the trace: " + gap.reason);
    if (!result.run) open.emplace_back("the renewal model: it has no steady state");
  }
  if (!disputes.empty()) {
    return in_a_sentence(Verdict::disagree, fmt::format("{}", fmt::join(disputes, ", and ")));
  }
  if (!open.empty()) {
    return in_a_sentence(Verdict::inconclusive,
                         fmt::format("the run cannot settle {}", fmt::join(open, "; nor ")));
  }
  return in_a_sentence(Verdict::agree, sentence_of_agreement(result));
}

}  // namespace crossq::validation
