// Measures how often crossq's verdicts and intervals are wrong, and prints the tables of
// docs/methods/calibration.md.  Usage: calibration [SEEDS [PART]], PART = models, power or traces.
// From 1,000 seeds on, the limits hold as they stand; a shorter run fails only on a count that a
// rate at the limit would hardly ever give.
#include <fmt/format.h>

#include <atomic>
#include <boost/math/distributions/binomial.hpp>
#include <cstdio>
#include <random>

#include "crossq/analytic/solve.hpp"
#include "crossq/model/parse_law.hpp"
#include "crossq/sim/simulate.hpp"
#include "find_gap.hpp"
#include "parallel.hpp"

namespace {

using namespace crossq;
using validation::Verdict;

struct Case {
  const char* arrival;
  const char* service;
  std::int64_t customers = 0;  ///< 0 lets the run choose its length
  double precision = 0.01;
  std::int64_t threshold = 1;
  std::int64_t batch = 1;
  std::optional<std::int64_t> room;
};

struct Rate {
  std::atomic<int> events = 0;
  std::atomic<int> trials = 0;

  void add(bool happened) {
    events += happened ? 1 : 0;
    ++trials;
  }
  std::string text() const {
    return trials == 0 ? "-" : fmt::format("{:.1f}%", 100.0 * events / trials);
  }
};

class Calibration {
 public:
  explicit Calibration(std::size_t seeds) : seeds_(seeds) {}
  bool passed() const { return passed_; }

  void error_rates(const Case& model) {
    const validation::Job job = job_of(model);
    const double truth = job.solution->metrics.at("wait.mean").value;
    Rate disagreed, inconclusive, untrusted, missed;
    for_seeds([&](std::uint64_t seed) {
      validation::Job run = job;
      run.simulator.seed = seed;
      const Verdict verdict = validation::run(run).judgement->verdict;
      disagreed.add(verdict == Verdict::disagree);
      inconclusive.add(verdict == Verdict::inconclusive);
      run.simulator.confidence = 0.95;
      const auto mean = sim::simulate(run.queue, {}, run.simulator).metrics.at("wait.mean");
      untrusted.add(!mean.trusted);
      if (mean.trusted) missed.add(truth < mean.low || truth > mean.high);
    });
    const Rate covered{missed.trials - missed.events, missed.trials.load()};
    const std::string length = model.customers > 0 ? fmt::format("{} customers", model.customers)
                                                   : fmt::format("to {:g}%", 100 * model.precision);
    fmt::print("| {} | {} | {}{} | {} | {}{}{} | {} |\n", describe(model, job.queue), length,
               disagreed.text(), at_most(disagreed, 0.015), inconclusive.text(), covered.text(),
               at_most(missed, 0.07), at_most(covered, 0.98), untrusted.text());
  }

  /// The wrong values go in as the solver's own, so only the simulation can catch them.
  void power(const Case& model) {
    const validation::Job job = job_of(model);
    const model::Distribution law = model::default_distribution(job.queue);
    Rate mean_slipped, law_slipped;
    for_seeds([&](std::uint64_t seed) {
      validation::Job run = job;
      run.simulator.seed = seed;
      run.solution->metrics.at("wait.mean").value *= seed % 2 == 0 ? 1.03 : 0.97;
      run.solution->distributions.at(law).cdf = lookalike(job, law);
      const validation::Result result = validation::run(run);
      mean_slipped.add(result.find("wait.mean")->judgement->verdict != Verdict::disagree);
      law_slipped.add(result.distributions.at(0).judgement->verdict != Verdict::disagree);
    });
    const auto caught = [](const Rate& slipped) {
      return Rate{slipped.trials - slipped.events, slipped.trials.load()}.text();
    };
    fmt::print("| {} | {}{} | {}{} |\n", describe(model, job.queue), caught(mean_slipped),
               at_most(mean_slipped, 0.01), caught(law_slipped), at_most(law_slipped, 0.01));
  }

  void independent_traces(const Case& model) {
    const model::Queue queue = queue_of(model);
    const sim::ReplayOptions replay{queue.threshold, queue.batch, queue.room};
    constexpr double risk = 0.005;  // the test's half of the default 1%
    Rate rejected, rejected_at_five;
    for_seeds([&](std::uint64_t seed) {
      const model::Trace trace = drawn_trace(queue, model.customers, seed);
      validation::Sources sources;
      sources.replay = sim::replay(trace.stream(), {}, replay);
      const auto gap =
          validation::find_gap(trace, queue, replay, sources, {.seed = seed, .threads = 1}, risk);
      rejected.add(gap.judgement.verdict == Verdict::disagree);
      rejected_at_five.add(gap.p_value <= 0.05);
    });
    fmt::print("| {} | {} | {}{} | {}{} |\n", describe(model, queue), model.customers,
               rejected.text(), plausible(rejected, risk), rejected_at_five.text(),
               plausible(rejected_at_five, 0.05));
  }

 private:
  static model::Queue queue_of(const Case& model) {
    return {model::parse_law(model.arrival), model::parse_law(model.service), model.threshold,
            model.batch, model.room};
  }

  static validation::Job job_of(const Case& model) {
    validation::Job job{.queue = queue_of(model)};
    job.solution =
        analytic::solve(job.queue, {.distributions = {model::default_distribution(job.queue)}});
    job.simulator.threads = 1;
    job.simulator.precision = model.precision;
    if (model.customers > 0) job.simulator.customers = model.customers;
    return job;
  }

  static std::string describe(const Case& model, const model::Queue& queue) {
    return fmt::format("{} | `{}`, `{}` | {:.2f}", queue.notation(), model.arrival, model.service,
                       queue.load());
  }

  /// A law with the right mean and the right mass at 0, but memoryless above it.
  static std::function<analytic::Value(double)> lookalike(const validation::Job& job,
                                                          model::Distribution law) {
    const analytic::Curve& curve = job.solution->distributions.at(law);
    const double p = curve.tail(0).value;
    const double mean = job.solution->metrics.at(std::string(name(law)) + ".mean").value;
    // The lattice cases here all have step 1.
    const double decay = curve.discrete ? -std::log1p(-p / mean) : p / mean;
    return [p, decay, discrete = curve.discrete](double x) {
      return analytic::Value{1 - p * std::exp(-decay * (discrete ? std::floor(x) : x))};
    };
  }

  static model::Trace drawn_trace(const model::Queue& queue, std::int64_t rows,
                                  std::uint64_t seed) {
    std::mt19937_64 bits(seed);
    const auto draw = [&](const model::Law& law) {
      return law.quantile(static_cast<double>(bits() >> 11U) * 0x1p-53);
    };
    model::Trace trace;
    for (std::int64_t i = 0; i < rows; ++i) {
      trace.rows.push_back({i == 0 ? 0 : draw(queue.arrival), draw(queue.service)});
    }
    return trace;
  }

  void for_seeds(const std::function<void(std::uint64_t)>& trial) const {
    std::fflush(stdout);
    validation::in_parallel(seeds_, 0, [&](std::size_t i) { trial(i + 1); });
  }

  const char* mark(bool holds) {
    passed_ = passed_ && holds;
    return holds ? "" : " FAILS";
  }

  const char* plausible(const Rate& rate, double limit) {
    return mark(rate.events == 0 ||
                cdf(complement(boost::math::binomial(rate.trials, limit), rate.events - 1)) > 1e-4);
  }

  const char* at_most(const Rate& rate, double limit) {
    return rate.trials >= 1000 ? mark(rate.events <= limit * rate.trials) : plausible(rate, limit);
  }

  std::size_t seeds_;
  bool passed_ = true;
};

constexpr const char* histogram_gaps = "pmf(4:0.4,8:0.5,20:0.1)";
constexpr const char* histogram_services = "pmf(4:0.2,5:0.1,6:0.7)";

void measure_error_rates(Calibration& calibration) {
  fmt::print(
      "| Queue | Gaps, service | Load | Run | Disagree | Inconclusive | 95% interval covers | "
      "Untrusted |\n|---|---|---|---|---|---|---|---|\n");
  for (const Case& model :
       std::vector<Case>{{histogram_gaps, histogram_services},
                         {"du(1,9)", "du(3,5)", 0, 0.02},
                         {"gamma(mean=1.25,cv=1.5)", "gamma(mean=1,cv=0.7)", 0, 0.03},
                         {"erlang(k=2,mean=2)", "lognormal(mean=1,cv=1)", 0, 0.03},
                         {"exp(rate=0.3)", "det(1)", 0, 0.02},
                         {"exp(rate=0.6)", "hyperexp(mean=1,cv=4)", 0, 0.05},
                         {"exp(rate=0.99)", "exp(mean=1)", 0, 0.2},
                         {"hyperexp(mean=2,cv=4)", "exp(mean=1)", 0, 0.03},
                         {"det(1.05)", "exp(mean=1)", 0, 0.05},
                         {"exp(rate=7.2)", "det(1)", 0, 0.01, 3, 8, 10},
                         {"exp(rate=48)", "gamma(mean=1,cv=0.5)", 0, 0.01, 8, 32, 64},
                         {"exp(rate=1.5)", "gamma(mean=1,cv=2)", 0, 0.06, 1, 1, 20},
                         {"exp(rate=0.5)", "exp(mean=1)", 5'000},
                         {"exp(rate=0.9)", "gamma(mean=1,cv=0.5)", 20'000},
                         {"exp(rate=0.9)", "exp(mean=1)", 100'000},
                         {"exp(rate=0.95)", "gamma(mean=1,cv=2)", 10'000},
                         {"exp(rate=20)", "exp(mean=1)", 50'000, 0.01, 4, 32, 64}}) {
    calibration.error_rates(model);
  }
}

void measure_power(Calibration& calibration) {
  fmt::print(
      "\n| Queue | Gaps, service | Load | Mean 3% off | Wrong law, right mean |\n"
      "|---|---|---|---|---|\n");
  for (const Case& model : std::vector<Case>{{histogram_gaps, histogram_services},
                                             {"exp(rate=0.5)", "det(1)"},
                                             {"uniform(0,4)", "gamma(mean=1,cv=0.5)"},
                                             {"exp(rate=7.2)", "det(1)", 0, 0.01, 3, 8, 10}}) {
    calibration.power(model);
  }
}

void measure_traces(Calibration& calibration) {
  fmt::print(
      "\n| Queue | Gaps, service | Load | Rows | Rejected (nominal 0.5%) | p <= 0.05 |\n"
      "|---|---|---|---|---|---|\n");
  for (const Case& model :
       std::vector<Case>{{"exp(rate=0.8)", "exp(mean=1)", 500},
                         {"du(1,9)", "du(3,5)", 100},
                         {"weibull(shape=0.5,scale=0.5)", "lognormal(mean=0.9,cv=3)", 300}}) {
    calibration.independent_traces(model);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  Calibration calibration(argc > 1 ? std::stoul(argv[1]) : 1000);
  const std::string part = argc > 2 ? argv[2] : "";
  if (!part.empty() && part != "models" && part != "power" && part != "traces") {
    throw std::invalid_argument("PART is models, power or traces");
  }
  if (part.empty() || part == "models") measure_error_rates(calibration);
  if (part.empty() || part == "power") measure_power(calibration);
  if (part.empty() || part == "traces") measure_traces(calibration);
  return calibration.passed() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "calibration: %s\n", error.what());
  return 2;
}
