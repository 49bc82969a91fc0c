#include "crossq/io/json.hpp"
#include "export/json_parts.hpp"

namespace crossq::io {
namespace json {
namespace {

std::string_view command_name(validation::Command command) {
  if (command == validation::Command::solve) return "solve";
  return command == validation::Command::simulate ? "simulate" : "validate";
}

std::string_view ending_name(sim::Ending ending) {
  switch (ending) {
    case sim::Ending::precision_reached:
      return "precision_reached";
    case sim::Ending::customers_reached:
      return "customers_reached";
    case sim::Ending::time_limit:
      return "time_limit";
    case sim::Ending::interrupted:
      return "interrupted";
    default:
      return "out_of_reach";
  }
}

Json of_method(const validation::MethodSummary& method) {
  Json object = {
      {"name", method.name}, {"description", method.description}, {"accurate", method.accurate}};
  put(object, "step", method.step);
  put(object, "steps", method.steps);
  return object;
}

Json of_run(const sim::Run& run) {
  return {{"seed", run.seed},
          {"customers", run.customers},
          {"confidence", run.confidence},
          {"precision", run.precision},
          {"engine", run.engine},
          {"estimator", run.estimator},
          {"warm_up", run.warm_up},
          {"cycles", run.cycles},
          {"replications", run.replications},
          {"ending", ending_name(run.ending)}};
}

Json of_curve(const validation::CurveResult& curve) {
  const bool replayed_only = curve.x.empty() && curve.replayed;
  Json object = {{"x", replayed_only ? curve.replayed->x : curve.x}, {"discrete", curve.discrete}};
  put_if_any(object, "analytic", curve.analytic);
  put_if_any(object, "error", curve.analytic_error);
  put_if_any(object, "simulated", curve.simulated);
  put_if_any(object, "low", curve.low);
  put_if_any(object, "high", curve.high);
  put_if_any(object, "bracket_low", curve.bracket_low);
  put_if_any(object, "bracket_high", curve.bracket_high);
  if (curve.replayed) {
    object["replayed_x"] = curve.replayed->x;
    object["replayed"] = curve.replayed->cdf;
  }
  if (!curve.analytic.empty() && !curve.simulated.empty()) {
    object["largest_distance"] = curve.largest_distance;
    object["largest_distance_at"] = curve.largest_distance_at;
  }
  put_if_any(object, "note", curve.note);
  put_judgement(object, curve.judgement);
  return object;
}

Json of_tail(const validation::TailCurves& tail) {
  Json object = {{"x", tail.x}, {"analytic", tail.analytic}};
  put_if_any(object, "heavy_traffic", tail.heavy_traffic);
  put_if_any(object, "lower_bound", tail.lower_bound);
  put_if_any(object, "upper_bound", tail.upper_bound);
  return object;
}

Json of_claim(const validation::ClaimResult& claim) {
  Json object = {{"metric", claim.metric},
                 {"value", claim.claimed.value},
                 {"low", claim.claimed.low},
                 {"high", claim.claimed.high}};
  put(object, "at", claim.at);
  if (claim.against_analytic) object["against_analytic"] = name(*claim.against_analytic);
  if (claim.against_simulated) object["against_simulated"] = name(*claim.against_simulated);
  put_judgement(object, claim.judgement);
  return object;
}

Json of_series(const model::SeriesSummary& series) {
  return {{"mean", series.mean},     {"cv", series.cv},
          {"lowest", series.lowest}, {"highest", series.highest},
          {"zeros", series.zeros},   {"autocorrelation", series.autocorrelation}};
}

Json of_origin(const validation::TraceOrigin& origin) {
  Json object = {{"source", origin.source}, {"reading", Json::object()}};
  for (const auto& [label, text] : origin.reading) object["reading"][label] = text;
  put_if_any(object, "time_unit", origin.time_unit);
  object["skipped_rows"] = origin.skipped_rows;
  for (const auto& [metric, value] : origin.observed) object["observed"][metric] = value;
  return object;
}

void put_summary(Json& trace, const model::TraceSummary& summary) {
  trace["rows"] = summary.rows;
  trace["span"] = summary.span;
  trace["rate"] = summary.rate;
  put(trace, "load", summary.load);
  trace["ties"] = summary.gaps.zeros;
  trace["gaps"] = of_series(summary.gaps);
  if (summary.services) trace["services"] = of_series(*summary.services);
  trace["windows"] = {{"width", summary.windows.width}, {"rate", summary.windows.rate}};
  put_if_any(trace["windows"], "work", summary.windows.work);
}

void put_gap(Json& trace, const validation::Gap& gap) {
  put_judgement(trace, gap.judgement);
  trace["p_value"] = gap.p_value;
  for (const auto& set : gap.shuffles) {
    trace["shuffles"][set.what] = {{"count", set.waits.size()},
                                   {"mean", set.mean},
                                   {"sd", set.sd},
                                   {"low", set.low},
                                   {"high", set.high}};
  }
  for (const auto& test : gap.dependences) {
    trace["dependence"][test.what] = {
        {"value", test.value}, {"p_value", test.p_value}, {"significant", test.significant}};
  }
  for (const auto& assumption : gap.assumptions) {
    trace["assumptions"][assumption.what] = assumption.wait;
  }
  trace["explanation"] = gap.explanation;
}

Json of_trace(const validation::TraceResult& trace) {
  Json object = of_origin(trace.origin);
  if (trace.summary) put_summary(object, *trace.summary);
  object["rows"] = trace.rows;
  object["span"] = trace.span;
  object["load"] = trace.load;
  if (trace.longest_wait) {
    object["longest_wait"] = *trace.longest_wait;
    object["lost"] = trace.lost;
    object["unserved"] = trace.unserved;
  }
  if (trace.gap) put_gap(object, *trace.gap);
  return object;
}

Json of_result(const validation::Result& result) {
  Json document = heading(command_name(result.command));
  document["model"] = of_model(result.model);
  if (result.method) document["method"] = of_method(*result.method);
  if (result.run) document["run"] = of_run(*result.run);
  put_if_any(document, "metrics", of_metrics(result.metrics));
  for (const auto& law : result.distributions) document["distributions"][law.name] = of_curve(law);
  put_mean_bounds(document, result.mean_bounds);
  if (result.bounds) {
    put(document["bounds"], "decay_rate", result.bounds->decay_rate);
    put(document["bounds"], "tail_factor", result.bounds->tail_factor);
  }
  if (!result.tail.x.empty()) document["tail"] = of_tail(result.tail);
  if (const auto& matrix = result.matrix) {
    document["matrix"] = {
        {"state", matrix->state}, {"truncated", matrix->truncated}, {"rows", matrix->rows}};
  }
  for (const auto& claim : result.claims) document["claims"].push_back(of_claim(claim));
  if (result.trace) document["trace"] = of_trace(*result.trace);
  for (const auto& series : result.transient) document["transient"][series.name] = of_curve(series);
  put_judgement(document, result.judgement);
  document["complete"] = result.complete;
  document["warnings"] = result.warnings;
  return document;
}

Json of_contender(const validation::Contender& contender) {
  Json object = {{"name", contender.name}, {"kind", contender.kind}};
  put(object, "value", contender.value);
  put(object, "error", contender.error);
  put(object, "off_by", contender.off_by);
  object["seconds"] = contender.seconds;
  put_if_any(object, "note", contender.note);
  return object;
}

}  // namespace
}  // namespace json

std::string to_json(const validation::Result& result) {
  return json::dumped(json::of_result(result));
}

std::string to_json(const validation::Comparison& comparison) {
  json::Json document = json::heading("compare");
  document["model"] = json::of_model(comparison.model);
  document["metric"] = comparison.metric;
  document["seed"] = comparison.seed;
  json::put_if_any(document, "reference", comparison.reference);
  for (const auto& contender : comparison.contenders) {
    document["methods"].push_back(json::of_contender(contender));
  }
  document["warnings"] = comparison.warnings;
  return json::dumped(document);
}

std::string to_json(const Inspection& inspection) {
  json::Json document = json::heading("inspect");
  json::put_summary(document["trace"] = json::of_origin(inspection.origin), inspection.summary);
  document["warnings"] = inspection.origin.warnings;
  return json::dumped(document);
}

}  // namespace crossq::io
