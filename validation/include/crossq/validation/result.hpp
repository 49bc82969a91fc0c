#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "crossq/analytic/bounds.hpp"
#include "crossq/analytic/solution.hpp"
#include "crossq/model/trace_summary.hpp"
#include "crossq/sim/replay.hpp"
#include "crossq/validation/claim.hpp"
#include "crossq/validation/gap.hpp"

namespace crossq::validation {

enum class Command { solve, simulate, validate };

struct ModelSummary {
  std::string notation;
  std::string arrival;
  std::string service;
  double load = 0;
  std::int64_t threshold = 1;
  std::int64_t batch = 1;
  std::optional<std::int64_t> room;
  std::string time_unit;  ///< such as "s"; empty where times are in the user's own unit
  std::string start;      ///< how a transient starts, in words
};

struct MethodSummary {
  std::string name;
  std::string description;
  std::optional<double> step;
  std::optional<std::int64_t> steps;
  bool accurate = true;
};

struct MetricResult {
  std::string name;
  std::optional<analytic::Value> analytic;
  std::optional<sim::Interval> simulated;
  std::optional<double> replayed;
  std::optional<double> observed;  ///< from a trace's own start times
  std::optional<Judgement> judgement;
};

/// P(X ≤ x) for a distribution, or a quantity over the steps x of a transient. Each vector is as
/// long as x, or empty if that part was not computed.
struct CurveResult {
  std::string name;
  bool requested = false;  ///< by name, and not only by default
  bool discrete = false;
  std::vector<double> x;
  std::vector<double> analytic;
  std::vector<double> analytic_error;
  std::vector<double> simulated;
  std::vector<double> low;
  std::vector<double> high;
  /// From the bracket method: values between which P(W ≤ x) surely lies.
  std::vector<double> bracket_low;
  std::vector<double> bracket_high;
  std::optional<sim::ObservedCurve> replayed;  ///< on points of its own
  std::string note;
  std::optional<Judgement> judgement;
  double largest_distance = 0;  ///< between analytic and simulated, if both are there
  double largest_distance_at = 0;
};

/// P(W > x) beside its approximation and bounds. Each vector is as long as x, or empty.
struct TailCurves {
  bool discrete = false;
  std::vector<double> x;
  std::vector<double> analytic;
  std::vector<double> heavy_traffic;
  std::vector<double> lower_bound;
  std::vector<double> upper_bound;
};

/// A bound or an approximation of the mean wait, beside the exact value.
struct BoundResult {
  std::string name;
  double value = 0;
  std::optional<double> relative_error;  ///< (value − exact) / exact
};

struct ClaimResult {
  std::string metric;    ///< "wait.cdf" for a claimed distribution
  ClaimedValue claimed;  ///< for a distribution, at the point that fits worst
  std::optional<double> at;
  std::optional<Verdict> against_analytic;
  std::optional<Verdict> against_simulated;
  Judgement judgement;
};

/// Where a trace came from.
struct TraceOrigin {
  std::string source;
  /// How it was read, as a label and a text each: ("time_column", "TIMESTAMP").
  std::vector<std::pair<std::string, std::string>> reading;
  std::string time_unit;
  std::int64_t skipped_rows = 0;
  /// Metrics that the trace's own start times give, by name.
  std::vector<std::pair<std::string, double>> observed;
  std::vector<std::string> warnings;
};

struct TraceResult {
  TraceOrigin origin;
  std::int64_t rows = 0;
  double span = 0;
  double load = 0;
  std::optional<double> longest_wait;
  std::int64_t lost = 0;
  std::int64_t unserved = 0;
  std::optional<model::TraceSummary> summary;  ///< absent if the trace was only streamed
  std::optional<Gap> gap;
};

/// All that solve, simulate or validate found. A part that was not computed is empty.
struct Result {
  Command command = Command::solve;
  ModelSummary model;
  std::optional<MethodSummary> method;
  std::optional<sim::Run> run;
  std::vector<MetricResult> metrics;
  std::vector<CurveResult> distributions;
  std::vector<CurveResult> transient;
  std::optional<analytic::Bounds> bounds;
  std::vector<BoundResult> mean_bounds;
  TailCurves tail;
  std::optional<analytic::TransitionMatrix> matrix;
  std::vector<ClaimResult> claims;
  std::optional<TraceResult> trace;
  sim::Band convergence;
  sim::SamplePath path;
  std::optional<Judgement> judgement;  ///< its reason is a whole sentence
  /// False if the accuracy or the precision that was asked for was not reached.
  bool complete = true;
  std::vector<std::string> warnings;

  /// Null if there is no such metric.
  const MetricResult* find(std::string_view metric) const;
  /// 0 done or agree, 1 disagree, 3 inconclusive or incomplete.
  int exit_code() const;
};

}  // namespace crossq::validation
