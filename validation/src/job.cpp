#include "crossq/validation/job.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "check_claims.hpp"
#include "crossq/analytic/solve.hpp"
#include "crossq/sim/simulate.hpp"
#include "find_gap.hpp"
#include "judge.hpp"
#include "tabulate.hpp"

namespace crossq::validation {
namespace {

using model::Distribution;
using model::InputError;

constexpr const char* gaps_label = "the trace's gaps";
constexpr const char* services_label = "the trace's service times";

template <class T>
void add_once(std::vector<T>& list, const T& item) {
  if (std::find(list.begin(), list.end(), item) == list.end()) list.push_back(item);
}

void add_level(std::vector<model::Level>& levels, const std::optional<model::Level>& level) {
  const auto same = [&](const model::Level& other) { return other.text == level->text; };
  if (level && std::none_of(levels.begin(), levels.end(), same)) levels.push_back(*level);
}

/// The metrics on which the verdict depends: the mean wait and all that were asked for by name.
std::vector<std::string> named_metrics(const Job& job, const model::Query& query) {
  std::vector<std::string> names{model::metric::wait_mean};
  for (const auto& t : query.tails) names.push_back(model::metric::wait_tail(t));
  for (const auto& p : query.quantiles) names.push_back(model::metric::wait_quantile(p));
  for (const Claim& claim : job.claims) add_once(names, claim.metric);
  for (const std::string& name : job.simulator.required) add_once(names, name);
  return names;
}

void check_job(const Job& job) {
  const bool has_claims = !job.claims.empty() || job.cdf_claim;
  if (job.query.transient && has_claims) {
    throw InputError("a claim is about the steady state; drop --transient, or the claim");
  }
  if (job.trace && job.command == Command::simulate && has_claims) {
    throw InputError("a replay checks no claim; use validate to check it on the renewal model");
  }
  if (job.trace && job.query.transient && job.command != Command::solve) {
    throw InputError("a trace is replayed whole; drop --transient, or use it with solve");
  }
  if (job.cdf_claim &&
      (job.cdf_claim->t.empty() || job.cdf_claim->t.size() != job.cdf_claim->probability.size())) {
    throw InputError("a claimed distribution needs rows of t and P(W <= t)");
  }
  model::check_discipline(job.queue.threshold, job.queue.batch, job.queue.room);
}

/// The job's query with what its claims need, and the default distribution.
model::Query full_query(const Job& job) {
  model::Query query{.transient = job.query.transient};
  for (const auto& t : job.query.tails) add_level(query.tails, t);
  for (const auto& p : job.query.quantiles) add_level(query.quantiles, p);
  for (const Claim& claim : job.claims) {
    const model::MetricName metric = model::parse_metric(claim.metric);
    add_level(query.tails, metric.tail);
    add_level(query.quantiles, metric.quantile);
    const auto names = model::metric_names(job.queue, query);
    if (std::count(names.begin(), names.end(), claim.metric) == 0) {
      throw InputError(
          fmt::format("this queue has no {} to claim; that needs --room or --batch", claim.metric));
    }
  }
  if (job.default_distribution && !query.transient) {
    query.distributions.push_back(model::default_distribution(job.queue));
  }
  for (const Distribution named : job.query.distributions) add_once(query.distributions, named);
  if (job.cdf_claim) add_once(query.distributions, Distribution::wait);
  model::check(query);
  return query;
}

class Runner {
 public:
  explicit Runner(const Job& job)
      : job_(job), query_(full_query(job)), named_(named_metrics(job, query_)) {
    result_.command = job.command;
    result_.warnings = job.warnings;
  }

  Result run() && {
    if (job_.trace && job_.command == Command::simulate) {
      replay_only();
    } else {
      run_engines();
    }
    tabulate(result_, sources_, query_, job_);
    if (sources_.solution && queue_.is_plain() && !query_.transient) {
      add_bounds(result_, queue_, sources_.curve(Distribution::wait));
    }
    if (result_.trace) {
      result_.model.time_unit = result_.trace->origin.time_unit;
      warn(result_.trace->origin.warnings);
    }
    report_missing();
    check_claims();
    if (job_.command == Command::validate || !result_.claims.empty()) {
      result_.judgement = judge_run(result_, named_);
    }
    return std::move(result_);
  }

 private:
  void run_engines() {
    if (job_.trace) describe_trace();
    queue_ = queue_of(job_);
    result_.model = summarize_model(queue_, query_);
    const bool tests_trace = job_.trace && job_.command == Command::validate;
    if (tests_trace) replay();
    if (!tests_trace || (queue_.arrival.mean() > 0 && queue_.has_steady_state())) {
      model::check(queue_, query_);
      if (job_.command != Command::simulate) solve();
      if (job_.command != Command::solve) simulate();
    } else {
      warn_of_overload(queue_.load());
    }
    if (tests_trace) {
      result_.trace->gap = find_gap(*job_.trace->trace, queue_, replay_options(), sources_,
                                    job_.simulator, (1 - job_.simulator.confidence) / 2);
    }
  }

  void solve() {
    try {
      sources_.solution =
          job_.solution ? *job_.solution : analytic::solve(queue_, query_, job_.solver);
    } catch (const model::NoMethodError& error) {
      const bool has_other_check = !job_.claims.empty() || job_.cdf_claim || job_.trace;
      if (job_.command == Command::solve || !has_other_check) throw;
      warn({fmt::format("only the simulation was used: {}", error.what())});
      return;
    }
    const analytic::Solution& solution = *sources_.solution;
    result_.method = {solution.method, solution.method_description, solution.step, solution.steps,
                      solution.accurate};
    result_.matrix = solution.matrix;
    result_.complete = solution.accurate || job_.command == Command::validate;
    warn(solution.warnings);
  }

  void simulate() {
    sim::Options options = job_.simulator;
    for (const Claim& claim : job_.claims) add_once(options.required, claim.metric);
    if (job_.command == Command::validate || !job_.claims.empty() || job_.cdf_claim) {
      options.coverage = sim::Coverage::joint;
    }
    if (job_.trace) {
      // The permutation test takes the other half of the risk, and the replay has the log.
      if (options.confidence > 0) options.confidence = (1 + options.confidence) / 2;
      options.on_customer = {};
    }
    if (job_.cdf_claim) options.wait_grid = grid_for_claim();
    const sim::Estimates& estimates =
        sources_.estimates.emplace(sim::simulate(queue_, query_, options));
    result_.run = estimates.run;
    result_.run->confidence = job_.simulator.confidence;
    result_.convergence = estimates.convergence;
    if (!job_.trace) result_.path = estimates.path;
    warn(estimates.warnings);
    if (estimates.run.ending == sim::Ending::interrupted) result_.complete = false;
    if (job_.command == Command::simulate) result_.complete = reached_its_goal(estimates);
  }

  bool reached_its_goal(const sim::Estimates& estimates) const {
    if (estimates.run.ending == sim::Ending::customers_reached) return true;
    return estimates.run.ending == sim::Ending::precision_reached &&
           std::all_of(named_.begin(), named_.end(), [&](const std::string& name) {
             const auto found = estimates.metrics.find(name);
             return found == estimates.metrics.end() ||
                    (found->second.trusted && found->second.is_within(job_.simulator.precision));
           });
  }

  /// The claim's own points, and enough others for the band to test the solver everywhere.
  std::vector<double> grid_for_claim() const {
    std::vector<double> grid = thinned(job_.cdf_claim->t, 1000);
    if (const analytic::Curve* wait = sources_.curve(Distribution::wait)) {
      for (const double x : thinned(wait->grid, 100)) grid.push_back(x);
    }
    std::erase_if(grid, [](double x) { return x < 0; });
    std::sort(grid.begin(), grid.end());
    grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
    return grid;
  }

  sim::ReplayOptions replay_options() const {
    return {.threshold = job_.queue.threshold,
            .batch = job_.queue.batch,
            .room = job_.queue.room,
            .service = job_.trace->service,
            .seed = job_.simulator.seed,
            .control = job_.simulator.control};
  }

  void describe_trace() {
    if (!job_.trace->trace) throw InputError("only simulate can take a trace as a stream");
    const model::TraceSummary summary = model::summarize(*job_.trace->trace);
    const auto& law = job_.trace->service;
    const double load = law ? law->mean() * summary.rate : summary.load.value_or(0);
    result_.trace = {.origin = job_.trace->origin,
                     .rows = summary.rows,
                     .span = summary.span,
                     .load = load / static_cast<double>(job_.queue.batch),
                     .summary = summary};
  }

  void replay() {
    sim::ReplayOptions options = replay_options();
    options.on_customer = job_.simulator.on_customer;
    const auto consume = [&](const model::TraceStream& rows) {
      sources_.replay = sim::replay(rows, query_, options);
    };
    if (job_.trace->trace) {
      consume(job_.trace->trace->stream());
    } else {
      result_.trace = {.origin = job_.trace->stream(consume)};
    }
    const sim::Replay& replayed = *sources_.replay;
    TraceResult& trace = *result_.trace;
    if (!trace.summary) {
      trace.rows = replayed.rows;
      trace.span = replayed.span;
      trace.load = replayed.load;
    }
    trace.longest_wait = replayed.longest_wait;
    trace.lost = replayed.lost;
    trace.unserved = replayed.unserved;
    result_.path = replayed.path;
    if (replayed.interrupted) result_.complete = false;
    warn(replayed.warnings);
    if (job_.trace->service) {
      warn({fmt::format("the replay is one draw of service times (seed {}), not a long-run value",
                        options.seed)});
    }
  }

  void replay_only() {
    if (job_.trace->trace) describe_trace();
    replay();
    const auto& law = job_.trace->service;
    // Two constants stand in for the trace, to get the notation of general laws.
    model::Queue shape = job_.queue;
    shape.arrival = model::Law::constant(1);
    shape.service = law.value_or(shape.arrival);
    result_.model = summarize_model(shape, query_);
    result_.model.arrival = gaps_label;
    if (!law) result_.model.service = services_label;
    result_.model.load = result_.trace->load;
    if (result_.model.load >= 1 && !job_.queue.room) warn_of_overload(result_.model.load);
  }

  void warn_of_overload(double load) {
    const auto says_so = [](const std::string& text) {
      return text.find("no steady state") != std::string::npos;
    };
    if (std::any_of(result_.warnings.begin(), result_.warnings.end(), says_so)) return;
    warn(
        {fmt::format("at load {:.4g} the trace has no steady state: its waits hold for these "
                     "rows only, and would grow with more",
                     load)});
  }

  /// Whatever was asked for by name and is not there makes the result incomplete.
  void report_missing() {
    const auto has_curve = [](const std::vector<CurveResult>& curves, std::string_view name) {
      return std::any_of(curves.begin(), curves.end(), [&](auto& c) { return c.name == name; });
    };
    const auto missing = [&](std::string_view what) {
      result_.complete = false;
      warn({fmt::format("{} could not be computed for this model{}", what,
                        job_.command == Command::solve ? "; try simulate" : "")});
    };
    for (const std::string& name : named_) {
      if (query_.transient && name == model::metric::wait_mean) continue;
      if (result_.find(name) == nullptr && !has_curve(result_.transient, name)) missing(name);
    }
    for (const Distribution named : job_.query.distributions) {
      if (!has_curve(result_.distributions, model::name(named))) {
        missing(fmt::format("the distribution of {}", model::name(named)));
      }
    }
  }

  void check_claims() {
    const double precision = job_.simulator.precision;
    for (const Claim& claim : job_.claims) {
      const MetricResult* metric = result_.find(claim.metric);
      result_.claims.push_back(
          check_claim(claim, metric != nullptr ? *metric : MetricResult{}, precision));
    }
    if (job_.cdf_claim) {
      result_.claims.push_back(check_cdf_claim(*job_.cdf_claim, sources_.curve(Distribution::wait),
                                               sources_.band(Distribution::wait), precision));
    }
  }

  void warn(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) add_once(result_.warnings, warning);
  }

  const Job& job_;
  model::Query query_;
  std::vector<std::string> named_;
  model::Queue queue_;
  Sources sources_;
  Result result_;
};

}  // namespace

model::Queue queue_of(const Job& job) {
  model::Queue queue = job.queue;
  if (!job.trace || !job.trace->trace) return queue;
  const model::Trace& trace = *job.trace->trace;
  if (!trace.has_service && !job.trace->service) {
    throw InputError("the trace has no service times; give --service-column or --service LAW");
  }
  queue.arrival = model::Law::empirical(trace.gaps(), gaps_label);
  queue.service = job.trace->service ? *job.trace->service
                                     : model::Law::empirical(trace.services(), services_label);
  return queue;
}

std::string run_task(const Job& job, std::string_view task) {
  return sim::run_task(queue_of(job), full_query(job), task);
}

Result run(const Job& job) {
  check_job(job);
  return Runner(job).run();
}

}  // namespace crossq::validation
