#include <cmath>

#include "crossq/analytic/solve.hpp"
#include "crossq/model/parse_law.hpp"
#include "crossq/validation/job.hpp"
#include "judge.hpp"
#include "support/catch.hpp"

namespace verdict_test {
using namespace crossq;
using namespace crossq::validation;
using enum Verdict;

/// At this confidence a false disagreement would be a one in a million seed.
Job job_of(const char* arrival, const char* service) {
  Job job{.queue = {model::parse_law(arrival), model::parse_law(service)}};
  job.simulator.confidence = 0.999999;
  job.simulator.precision = 0.04;
  return job;
}

/// P(W ≤ t) = 1 − p·exp(−p·t/mean), which for M/M/1 is exact with p = ρ.
CdfClaim memoryless_claim(double p, double mean) {
  CdfClaim claim;
  for (const double t : {0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 4.0}) {
    const double value = 1 - p * std::exp(-p * t / mean);
    claim.t.push_back(t);
    claim.probability.push_back({value, value - 1e-5, value + 1e-5});
  }
  return claim;
}

TEST_CASE("a metric's verdict follows the rule") {
  const auto verdict = [](const analytic::Value& value, const sim::Interval& interval) {
    return judge_metric(value, interval, 0.01)->verdict;
  };
  CHECK(verdict({10, 0}, {10.05, 9.96, 10.14}) == agree);
  CHECK(verdict({10, 0}, {10.1, 10.01, 10.19}) == disagree);
  CHECK(verdict({10, 0.02}, {10.1, 10.01, 10.19}) == agree);
  CHECK(verdict({10, 0}, {10, 9, 11}) == inconclusive);
  CHECK(verdict({10, 0}, {13, 12, 14}) == disagree);
  CHECK(verdict({10, 3}, {10, 9.99, 10.01}) == inconclusive);
  CHECK(verdict({10, 0}, {5, 4.99, 5.01, false, "too few cycles"}) == inconclusive);
  CHECK(verdict({1e-43, 0}, {0, 0, 1e-6}) == inconclusive);
  CHECK(verdict({HUGE_VAL, 0}, {5, 4.99, 5.01}) == inconclusive);
  CHECK(verdict({0, 0}, {0, 0, 0}) == agree);
}

TEST_CASE("a claim is as exact as its digits") {
  const auto [text, low, high] = GENERATE(table<std::string, double, double>({
      {"1.41", 1.405, 1.415},
      {"10.00", 9.995, 10.005},
      {"10", 9.5, 10.5},
      {"2.5e-12", 2.45e-12, 2.55e-12},
      {"1.41+-0.02", 1.39, 1.43},
      {"1e+2 +/- 1%", 99, 101},
      {"1/4", 0.25, 0.25},
  }));
  const ClaimedValue claimed = parse_claim("wait.mean=" + text).claimed;
  CHECK_THAT(claimed.low, WithinRel(low, 1e-12));
  CHECK_THAT(claimed.high, WithinRel(high, 1e-12));
}

TEST_CASE("one minus the idle probability is not the waiting probability on a lattice") {
  // 0.547510205568788 by polynomial roots; p_I is 0.357881815557991.
  Job job = job_of("du(1,9)", "du(3,5)");
  job.claims = {parse_claim("wait.probability=0.5475")};
  CHECK(run(job).exit_code() == 0);
  job.claims.push_back(parse_claim("wait.probability=0.6421"));
  const Result result = run(job);
  CHECK(result.exit_code() == 1);
  CHECK(result.claims[0].judgement.verdict == agree);
  CHECK(result.claims[1].against_analytic == disagree);
  CHECK(result.claims[1].against_simulated == disagree);
}

TEST_CASE("without a solver, a claim is checked by simulation alone") {
  // A customer of a pair waits one gap or none: 1 on average.
  Job job = job_of("uniform(1,3)", "det(0.5)");
  job.queue.threshold = job.queue.batch = 2;
  CHECK_THROWS_AS(run(job), model::NoMethodError);
  job.claims = {parse_claim("wait.mean=1.000")};
  CHECK(run(job).exit_code() == 0);
  job.claims = {parse_claim("wait.mean=1.200")};
  CHECK(run(job).exit_code() == 1);
}

TEST_CASE("a claimed distribution with the right mean can still be false") {
  Job job = job_of("exp(rate=0.5)", "exp(mean=1)");
  job.cdf_claim = memoryless_claim(0.5, 1);
  CHECK(run(job).exit_code() == 0);
  job = job_of("exp(rate=0.5)", "det(1)");
  job.cdf_claim = memoryless_claim(0.5, 0.5);  // Pollaczek–Khinchine's mean
  const ClaimResult claim = run(job).claims.at(0);
  CHECK(claim.against_analytic == disagree);
  CHECK(claim.against_simulated == disagree);
}

TEST_CASE("a solver's fault in any metric makes the run disagree") {
  Job job = job_of("exp(rate=0.5)", "det(1)");
  job.solution = analytic::solve(job.queue);
  job.solution->metrics.at("idle.mean").value *= 1.2;
  const Result result = run(job);
  CHECK(result.judgement->verdict == disagree);
  CHECK_THAT(result.judgement->reason, has_text("idle.mean"));
}

TEST_CASE("short runs and heavy tails are inconclusive") {
  Job job = job_of("exp(rate=0.9)", "exp(mean=1)");
  job.simulator.customers = 2000;
  CHECK(run(job).exit_code() == 3);
  job = job_of("exp(rate=0.3)", "pareto(shape=2.5,scale=1)");
  job.simulator.customers = 100'000;
  CHECK(run(job).find("wait.mean")->judgement->verdict == inconclusive);
}

TEST_CASE("queues where nobody waits agree") {
  CHECK(run(job_of("det(1)", "det(1)")).exit_code() == 0);
  CHECK(run(job_of("uniform(2,3)", "uniform(1,2)")).exit_code() == 0);
}

TEST_CASE("a transient is judged step by step") {
  Job job = job_of("det(2)", "pmf(0:0.5,3:0.5)");
  job.query.transient = model::Transient{10};
  CHECK(run(job).exit_code() == 0);
  job.solution = analytic::solve(job.queue, job.query);
  job.solution->transient.at("wait.mean").values.at(3) += 0.2;
  CHECK(run(job).exit_code() == 1);
}

}  // namespace verdict_test
