#pragma once

#include <optional>
#include <string>
#include <vector>

#include "render/document.hpp"

/// The pieces from which the documents are put together.
namespace crossq::io::render {

Facts model_facts(const validation::ModelSummary& model);

/// With a mark that leads to a note if it cannot be trusted.
Cell simulated_cell(const sim::Interval& interval);
inline constexpr const char* untrusted_mark = " (?)";
inline constexpr const char* untrusted_note = "(?) marks an interval that cannot be trusted.";

/// "simulated, 99% band", or less without a run.
std::string simulated_label(const validation::Result& result, const validation::CurveResult& curve);

/// A curve's simulated band with its analytic values on top.
std::vector<Series> curve_series(const validation::Result& result,
                                 const validation::CurveResult& curve);

/// The verdict on a curve, with the largest distance and where it lies; none if there is nothing
/// to say. `variable` names its x.
std::optional<Paragraph> curve_remark(const validation::CurveResult& curve,
                                      const std::string& variable);

Section distribution_section(const validation::Result& result);
Section tail_section(const validation::Result& result);
Section transient_section(const validation::Result& result);
Section run_section(const validation::Result& result);

/// Which file and columns were read.
Facts origin_facts(const validation::TraceOrigin& origin);
Section trace_section(const validation::TraceResult& trace, const std::string& time_unit);
Section gap_section(const validation::Gap& gap, const std::string& time_unit);

/// The metrics and bounds in a sweep's table.
std::vector<std::string> tabled_names(const validation::SweepResult& sweep);
/// "load = 0.8, cv = 2".
std::string point_name(const validation::SweepResult& sweep, const validation::SweepPoint& point);
Section sweep_figures(const validation::SweepResult& sweep);

/// Null if the list has nothing of that name.
template <class Named>
const Named* find_named(const std::vector<Named>& list, const std::string& name) {
  for (const Named& item : list) {
    if (item.name == name) return &item;
  }
  return nullptr;
}

}  // namespace crossq::io::render
