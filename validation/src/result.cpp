#include "crossq/validation/result.hpp"

#include <algorithm>

#include "crossq/validation/sweep_result.hpp"

namespace crossq::validation {
namespace {

int exit_code_of(const std::optional<Judgement>& judgement, bool complete) {
  if (judgement && judgement->verdict == Verdict::disagree) return 1;
  return complete && (!judgement || judgement->verdict == Verdict::agree) ? 0 : 3;
}

}  // namespace

const MetricResult* Result::find(std::string_view metric) const {
  const auto found = std::find_if(metrics.begin(), metrics.end(),
                                  [&](const MetricResult& row) { return row.name == metric; });
  return found == metrics.end() ? nullptr : &*found;
}

int Result::exit_code() const { return exit_code_of(judgement, complete); }

int SweepResult::exit_code() const {
  const auto count = [&](PointStatus status) {
    return static_cast<std::size_t>(std::count_if(
        points.begin(), points.end(), [&](const SweepPoint& p) { return p.status == status; }));
  };
  if (!interrupted && count(PointStatus::error) == points.size()) return 2;
  return exit_code_of(judgement, !interrupted && count(PointStatus::incomplete) == 0);
}

}  // namespace crossq::validation
