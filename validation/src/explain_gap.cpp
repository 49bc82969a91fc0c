#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <map>

#include "find_gap.hpp"

namespace crossq::validation {
namespace {

std::string change_from(double base, double value) {
  const double change = 100 * (value / base - 1);
  return std::isfinite(change) ? fmt::format(" ({:+.0f}%)", change) : "";
}

std::string on_noise(const Gap& gap, std::int64_t rows) {
  const Shuffles& both = gap.shuffles[0];
  const char* conclusion = "";
  if (gap.judgement.verdict == Verdict::agree) conclusion = ", so chance can explain it";
  if (gap.judgement.verdict == Verdict::disagree) {
    conclusion = ", so the order of the rows matters, and the model leaves that out";
  }
  return fmt::format(
      "Sampling noise: the same {} rows in random order wait {:.4g} on average, and 95% of {} "
      "shuffles give {:.4g} to {:.4g}. The replay's p-value is {:.2g}{}.",
      rows, both.mean, both.waits.size(), both.low, both.high, gap.p_value, conclusion);
}

std::string in_words(const Dependence& test) {
  static const std::map<std::string, const char*> correlations = {
      {"gaps.autocorrelation", "correlation between neighbours"},
      {"services.autocorrelation", "correlation between neighbours"},
      {"between.gap_before", "correlation of a service time with the gap before it"},
      {"between.gap_after", "correlation of a service time with the gap after it"},
      {"between.drift", "correlation of their local averages"}};
  if (const auto found = correlations.find(test.what); found != correlations.end()) {
    return fmt::format("{} (rank correlation {:.2f})", found->second, test.value);
  }
  return fmt::format("drift (the mean varies by {:.0f}% between tenths of the trace)",
                     100 * test.value);
}

std::string on_dependence(const Gap& gap, std::string_view prefix, std::string_view where) {
  std::vector<std::string> shown;
  std::vector<std::string> absent;
  for (const Dependence& test : gap.dependences) {
    if (test.what.starts_with(prefix))
      (test.significant ? shown : absent).push_back(in_words(test));
  }
  if (!shown.empty()) return fmt::format("{} there is {}.", where, fmt::join(shown, ", and "));
  return fmt::format("{} there is no significant {}.", where, fmt::join(absent, " or "));
}

std::string on_partial_shuffles(const Gap& gap) {
  static const std::map<std::string, const char*> labels = {
      {"both", "everything"},
      {"gaps", "only the gaps"},
      {"services", "only the service times"},
      {"pairs", "whole rows, each gap with its service time,"}};
  std::vector<std::string> parts;
  parts.reserve(gap.shuffles.size());
  for (const Shuffles& shuffles : gap.shuffles) {
    parts.push_back(fmt::format("{} gives {:.3g}", labels.at(shuffles.what), shuffles.mean));
  }
  return fmt::format(
      "Shuffling {}. These are separate experiments: their effects interact, and do not add up to "
      "the difference.",
      fmt::join(parts, "; "));
}

std::string on_assumptions(const Gap& gap) {
  static const std::map<std::string, const char*> labels = {
      {"poisson_arrivals", "Poisson arrivals"},
      {"exponential_service", "exponential service"},
      {"both", "both of these"},
      {"kingman", "Kingman's formula"}};
  std::vector<std::string> parts;
  parts.reserve(gap.assumptions.size());
  for (const Assumption& assumption : gap.assumptions) {
    parts.push_back(fmt::format("{:.4g}{} with {}", assumption.wait,
                                change_from(*gap.renewal, assumption.wait),
                                labels.at(assumption.what)));
  }
  return fmt::format("Assuming more would move the model's {:.4g} to {}.", *gap.renewal,
                     fmt::join(parts, ", "));
}

}  // namespace

std::vector<std::string> explain(const Gap& gap, std::int64_t rows, bool with_services) {
  std::vector<std::string> sentences;
  if (gap.renewal) {
    sentences.push_back(fmt::format(
        "The renewal model, which draws gaps and service times independently, has a mean wait of "
        "{:.5g}; the replay has {:.5g}{}.",
        *gap.renewal, gap.replayed, change_from(*gap.renewal, gap.replayed)));
  } else {
    sentences.push_back(fmt::format(
        "The replay has a mean wait of {:.5g}. The renewal model has no steady state, so only runs "
        "of the same length can be compared.",
        gap.replayed));
  }
  if (!gap.shuffles.empty()) sentences.push_back(on_noise(gap, rows));
  if (!gap.dependences.empty()) {
    sentences.push_back(on_dependence(gap, "gaps.", "In the gaps"));
    if (with_services) {
      sentences.push_back(on_dependence(gap, "services.", "In the service times"));
      sentences.push_back(on_dependence(gap, "between.", "Between the two"));
    }
  }
  if (gap.shuffles.size() > 1) sentences.push_back(on_partial_shuffles(gap));
  if (!gap.assumptions.empty()) sentences.push_back(on_assumptions(gap));
  return sentences;
}

}  // namespace crossq::validation
