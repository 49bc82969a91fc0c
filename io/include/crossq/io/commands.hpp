#pragma once

#include <functional>
#include <string>
#include <vector>

#include "crossq/io/inspection.hpp"
#include "crossq/io/read_trace.hpp"
#include "crossq/io/settings.hpp"
#include "crossq/validation/comparison.hpp"
#include "crossq/validation/job.hpp"
#include "crossq/validation/sweep_result.hpp"

namespace crossq::io {

/// Runs points of a sweep elsewhere: it hands each index to run_sweep_point, and each answer to
/// `deliver` as it comes. It may return early when it is asked to stop.
using PointExecutor =
    std::function<void(const std::vector<std::size_t>& indices,
                       const std::function<void(std::size_t, const std::string&)>& deliver)>;

/// What a command needs that is not text.
struct Context {
  model::Control control;
  sim::Executor executor;
  PointExecutor point_executor;
  /// How to repeat the run, for the foot of a report.
  std::string command_line;
};

/// Reads the laws, traces and claims that the settings name. Throws InputError.
validation::Job make_job(validation::Command command, const Settings& settings,
                         const Context& context = {});

/// The commands of the program. Each also writes the files that the settings ask for: "output",
/// "report", "plot-dir" and "customers-out".
validation::Result run_command(validation::Command command, const Settings& settings,
                               const Context& context = {});
validation::SweepResult run_sweep(const Settings& settings, const Context& context = {});
validation::Comparison run_compare(const Settings& settings, const Context& context = {});
Inspection run_inspect(const Settings& settings, const Context& context = {});

/// The far end of a PointExecutor. The answer is opaque, and for this version of crossq only.
std::string run_sweep_point(const Settings& settings, std::size_t index,
                            const Context& context = {});

}  // namespace crossq::io
