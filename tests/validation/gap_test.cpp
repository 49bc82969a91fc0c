#include <algorithm>
#include <random>

#include "crossq/validation/job.hpp"
#include "support/catch.hpp"

namespace gap_test {
using namespace crossq;
using namespace crossq::validation;

model::Trace independent_trace(std::size_t rows, std::uint64_t longest_service) {
  std::mt19937_64 bits(11);
  model::Trace trace;
  for (std::size_t i = 0; i < rows; ++i) {
    trace.rows.push_back({i == 0 ? 0 : static_cast<double>(1 + bits() % 9),
                          static_cast<double>(1 + bits() % longest_service)});
  }
  return trace;
}

Result validate(model::Trace trace, int threads = 0) {
  Job job;
  job.trace = TraceInput{std::make_shared<model::Trace>(std::move(trace))};
  job.simulator.confidence = 0.998;
  job.simulator.precision = 0.05;
  job.simulator.threads = threads;
  return run(job);
}

bool is_flagged(const Gap& gap, std::string_view what) {
  return std::ranges::find(gap.dependences, what, &Dependence::what)->significant;
}

TEST_CASE("an independent trace agrees, at any thread count") {
  const Result result = validate(independent_trace(200, 6));
  CHECK(result.trace->gap->judgement.verdict == Verdict::agree);
  CHECK(result.exit_code() == 0);
  CHECK(validate(independent_trace(200, 6), 1).trace->gap->shuffles[0].waits ==
        result.trace->gap->shuffles[0].waits);
}

TEST_CASE("a drift in the gaps is found and named") {
  model::Trace trace = independent_trace(300, 6);
  std::vector<double> gaps = trace.gaps();
  std::sort(gaps.begin(), gaps.end());
  for (std::size_t i = 0; i < gaps.size(); ++i) trace.rows[i + 1].gap = gaps[i];
  const Result result = validate(trace);
  const Gap& gap = *result.trace->gap;
  CHECK(result.exit_code() == 1);
  CHECK(result.find("wait.mean")->judgement->verdict == Verdict::agree);
  CHECK(is_flagged(gap, "gaps.drift"));
  CHECK(!is_flagged(gap, "services.drift"));
}

TEST_CASE("a closed loop, which waits less than its model, disagrees too") {
  model::Trace trace = independent_trace(300, 6);
  for (std::size_t i = 1; i < trace.rows.size(); ++i) {
    trace.rows[i].gap = trace.rows[i - 1].service + 1;
  }
  const Gap gap = *validate(trace).trace->gap;
  CHECK(gap.replayed == 0);
  CHECK(gap.judgement.verdict == Verdict::disagree);
  CHECK(is_flagged(gap, "between.gap_after"));
}

TEST_CASE("an overloaded trace replays, and has no steady state") {
  const Result result = validate(independent_trace(100, 20));
  CHECK(result.find("wait.mean")->replayed > 100);
  CHECK(!result.find("wait.mean")->analytic);
  CHECK(result.exit_code() == 3);
  CHECK_THAT(result.judgement->reason, has_text("no steady state"));
}

TEST_CASE("a handful of rows settles nothing") {
  CHECK(validate(independent_trace(5, 2)).trace->gap->judgement.verdict == Verdict::inconclusive);
}

}  // namespace gap_test
