#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "render/glyphs.hpp"
#include "render/labels.hpp"
#include "render/numbers.hpp"
#include "render/parts.hpp"

namespace crossq::io::render {
namespace {

using validation::MetricResult;
using validation::Result;

std::string method_text(const validation::MethodSummary& method) {
  std::string text = method.description.empty() ? method.name : method.description;
  if (method.step) text += ", lattice step " + number(*method.step, 6);
  if (method.steps) text += ", " + counted(*method.steps, "step");
  return method.accurate ? text : text + "; short of its accuracy";
}

std::string run_text(const sim::Run& run) {
  std::string text = counted(run.customers, "customer");
  if (run.warm_up > 0) text += " after a warm-up of " + count(run.warm_up);
  if (run.replications > 0) text += " in " + counted(run.replications, "replication");
  text += " on the " + (run.engine == "vector" ? "vector kernel" : run.engine + " engine");
  text += fmt::format(", seed {}", run.seed);
  if (run.ending == sim::Ending::time_limit) text += "; cut short by the time limit";
  if (run.ending == sim::Ending::interrupted) text += "; cut short by an interrupt";
  if (run.ending == sim::Ending::out_of_reach) text += "; ended, as the precision is out of reach";
  return text;
}

Facts result_facts(const Result& result) {
  Facts facts = result.trace ? origin_facts(result.trace->origin) : Facts{};
  for (auto& fact : model_facts(result.model)) facts.push_back(std::move(fact));
  if (result.method) facts.emplace_back("method", method_text(*result.method));
  if (const auto& run = result.run) {
    facts.emplace_back("simulated", run_text(*run));
    const char* joint = result.command == validation::Command::validate ? " for all at once" : "";
    facts.emplace_back("intervals", fmt::format("{} confidence{} ({})", percent(run->confidence),
                                                joint, run->estimator));
  }
  return facts;
}

std::string result_title(const Result& result) {
  const validation::ModelSummary& model = result.model;
  const std::string queue = model.notation + " at load " + number(model.load);
  if (result.trace && !result.method && !result.run)
    return "Trace replayed at load " + number(model.load);
  if (result.trace) return "Trace and its renewal model, " + queue;
  return result.transient.empty() ? queue : "Transient of " + queue;
}

std::string summary_sentence(const Result& result) {
  const MetricResult* wait = find_named(result.metrics, model::metric::wait_mean);
  if (wait == nullptr) return "The results follow.";
  const std::string& unit = result.model.time_unit;
  const std::string subject = result.transient.empty() ? "The mean wait" : "The last mean wait";
  if (wait->replayed) {
    return fmt::format("The replay gives a mean wait of {}.",
                       in_unit(number(*wait->replayed, replay_digits), unit));
  }
  if (const auto& exact = wait->analytic) {
    const std::string figure = rounded(exact->value, exact->error);
    if (!std::isfinite(exact->value)) return fmt::format("{} is {}.", subject, figure);
    return fmt::format("{} is {}, with an error of {}.", subject, in_unit(figure, unit),
                       printed_error(*exact));
  }
  if (!wait->simulated || !result.run) return "The results follow.";
  if (!wait->simulated->trusted) return subject + " has no interval that can be trusted.";
  return fmt::format("{} is {}, with {} confidence.", subject,
                     in_unit(range(wait->simulated->low, wait->simulated->high), unit),
                     percent(result.run->confidence));
}

Paragraph result_outcome(const Result& result) {
  if (result.judgement) return verdict_paragraph(*result.judgement);
  if (result.complete) return {summary_sentence(result)};
  return {"The accuracy that was asked for was not reached. " + summary_sentence(result),
          {"Incomplete", Tone::doubtful}};
}

std::vector<Cell> metric_row(const MetricResult& metric, int digits) {
  const auto exact = [](const std::optional<double>& value) {
    return Cell{value ? number(*value, replay_digits) : ""};
  };
  const auto& value = metric.analytic;
  return {{metric.name},
          {value ? rounded(value->value, value->error, digits) : ""},
          {value ? printed_error(*value, digits) : ""},
          metric.simulated ? simulated_cell(*metric.simulated) : Cell{},
          metric.judgement ? verdict_cell(metric.judgement->verdict) : Cell{},
          exact(metric.replayed),
          exact(metric.observed),
          {meaning(metric.name)}};
}

Table metric_table(const Result& result) {
  // Beside a replay, more digits of the model would only crowd the table.
  const int digits = result.trace ? 6 : most_digits;
  Table table{{{"metric", Column::Kind::key},
               {result.trace ? "model" : "analytic"},
               {"error", Column::Kind::word, result.run.has_value()},
               {"simulated"},
               {"verdict", Column::Kind::word},
               {"replayed"},
               {"observed"},
               {"meaning", Column::Kind::prose, true}}};
  for (const MetricResult& metric : result.metrics)
    table.rows.push_back(metric_row(metric, digits));
  table.drop_empty_columns();
  return table;
}

/// The metrics' notes and the reasons for their verdicts, each said once.
std::vector<Paragraph> metric_notes(const Result& result) {
  std::vector<Paragraph> notes;
  for (const MetricResult& metric : result.metrics) {
    std::vector<std::string> texts;
    const auto add = [&texts](const std::string& text) {
      const auto holds = [&](const std::string& t) { return t.find(text) != std::string::npos; };
      if (!text.empty() && std::ranges::none_of(texts, holds)) texts.push_back(text);
    };
    if (metric.judgement) add(metric.judgement->reason);
    if (metric.analytic) add(metric.analytic->note);
    if (metric.simulated) add(metric.simulated->note);
    for (const std::string& text : texts) {
      const auto known = std::ranges::find(notes, text, &Paragraph::text);
      if (known == notes.end()) {
        notes.push_back({text, {metric.name}});
      } else {
        known->lead.text += ", " + metric.name;
      }
    }
  }
  return notes;
}

Section metric_section(const Result& result) {
  Section section{result.transient.empty() ? "Metrics" : "Metrics at the last step"};
  if (result.metrics.empty()) return section;
  section.blocks.emplace_back(metric_table(result));
  const auto untrusted = [](const MetricResult& m) { return m.simulated && !m.simulated->trusted; };
  if (std::ranges::any_of(result.metrics, untrusted)) {
    section.blocks.emplace_back(Paragraph{untrusted_note});
  }
  for (Paragraph& note : metric_notes(result)) section.blocks.emplace_back(std::move(note));
  return section;
}

Section claim_section(const Result& result) {
  if (result.claims.empty()) return {};
  Table table{{{"claim", Column::Kind::key},
               {"range used"},
               {"by analysis", Column::Kind::word},
               {"by simulation", Column::Kind::word},
               {"verdict", Column::Kind::word}}};
  const auto cell = [](const std::optional<validation::Verdict>& verdict) {
    return verdict ? verdict_cell(*verdict) : Cell{};
  };
  Section section{"Claims"};
  for (const validation::ClaimResult& claim : result.claims) {
    const std::string name = claim.metric + (claim.at ? " at " + number(*claim.at, 6) : "");
    const auto& [value, low, high] = claim.claimed;
    const std::string ends = number(low, 15) + (low == high ? "" : " to " + number(high, 15));
    table.rows.push_back({{name},
                          {ends},
                          cell(claim.against_analytic),
                          cell(claim.against_simulated),
                          verdict_cell(claim.judgement.verdict)});
    if (claim.judgement.reason.empty()) continue;
    section.blocks.emplace_back(Paragraph{claim.judgement.reason, {name}});
  }
  table.drop_empty_columns();
  section.blocks.insert(section.blocks.begin(), std::move(table));
  return section;
}

Section bound_section(const Result& result) {
  if (result.mean_bounds.empty()) return {};
  Table table{{{"name", Column::Kind::key},
               {"mean wait"},
               {"relative error"},
               {"meaning", Column::Kind::prose, true}}};
  for (const auto& [name, value, error] : result.mean_bounds) {
    table.rows.push_back(
        {{name}, {number(value, 6)}, {error ? signed_percent(*error) : ""}, {meaning(name)}});
  }
  table.drop_empty_columns();
  Section section{"Bounds and approximations", {std::move(table)}};
  if (const auto& bounds = result.bounds; bounds && bounds->decay_rate && bounds->tail_factor) {
    section.blocks.emplace_back(
        Paragraph{fmt::format("{1} exp(-{0} t) ≤ P(W > t) ≤ exp(-{0} t)",
                              number(*bounds->decay_rate, 6), number(*bounds->tail_factor, 6))});
  }
  return section;
}

Section matrix_section(const Result& result) {
  if (!result.matrix || result.matrix->rows.empty()) return {};
  const auto& [state, rows, truncated] = *result.matrix;
  Table table{{{"from", Column::Kind::key}}};
  for (std::size_t to = 0; to < rows.front().size(); ++to) {
    table.columns.push_back({fmt::format("to {}", to)});
  }
  for (const std::vector<double>& probabilities : rows) {
    std::vector<Cell> row = {{std::to_string(table.rows.size())}};
    for (const double probability : probabilities) row.push_back({number(probability)});
    row.resize(table.columns.size());
    table.rows.push_back(std::move(row));
  }
  const char* corner = truncated ? " This is the top left corner of a larger matrix." : "";
  return {"Transition matrix", {Paragraph{"State: " + state + "." + corner}, std::move(table)}};
}

std::vector<std::string> result_warnings(const Result& result) {
  std::vector<std::string> warnings = result.warnings;
  if (!result.trace) return warnings;
  for (const std::string& warning : result.trace->origin.warnings) {
    if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
  }
  return warnings;
}

}  // namespace

Facts model_facts(const validation::ModelSummary& model) {
  // A law may list thousands of values; the command that reproduces a report holds them all.
  constexpr int longest_law = 200;
  Facts facts;
  if (!model.arrival.empty()) facts.emplace_back("arrival", shortened(model.arrival, longest_law));
  if (!model.service.empty()) facts.emplace_back("service", shortened(model.service, longest_law));
  if (model.batch > 1) {
    facts.emplace_back("batches",
                       count(model.threshold) + " to " + counted(model.batch, "customer"));
  }
  if (model.room) facts.emplace_back("room", counted(*model.room, "waiting place"));
  if (!model.start.empty()) facts.emplace_back("start", model.start);
  return facts;
}

Cell simulated_cell(const sim::Interval& interval) {
  if (interval.trusted) return {estimate(interval)};
  return {estimate(interval) + untrusted_mark, Tone::doubtful};
}

Document to_document(const Result& result) {
  Document document{result_title(result), result_facts(result), result_outcome(result)};
  const std::string& unit = result.model.time_unit;
  std::vector<Section>& sections = document.sections;
  sections.push_back(metric_section(result));
  sections.push_back(claim_section(result));
  sections.push_back(transient_section(result));
  sections.push_back(distribution_section(result));
  sections.push_back(tail_section(result));
  sections.push_back(bound_section(result));
  sections.push_back(matrix_section(result));
  sections.push_back(run_section(result));
  if (const auto& trace = result.trace) {
    sections.push_back(trace_section(*trace, unit));
    if (trace->gap) sections.push_back(gap_section(*trace->gap, unit));
  }
  document.warnings = result_warnings(result);
  if (result.run) document.seed = result.run->seed;
  return document;
}

}  // namespace crossq::io::render
