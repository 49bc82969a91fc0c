#include "crossq/io/commands.hpp"

#include "crossq/io/customer_log.hpp"
#include "crossq/validation/compare.hpp"
#include "run/outputs.hpp"

namespace crossq::io {
namespace {

Outputs outputs_of(const Settings& settings) {
  std::set<std::filesystem::path> inputs;
  add_input_files(settings, inputs);
  return {settings, inputs};
}

void refuse_setting(const Settings& settings, std::string_view name, std::string_view why) {
  if (const Setting* setting = settings.find(name)) {
    throw model::InputError(setting->origin + ' ' + std::string(why));
  }
}

/// Logs the job's customers. A streamed trace that turns out to be unordered is replayed afresh,
/// and the log must then start again.
void log_customers(validation::Job& job, std::optional<OutputFile>& file, const Outputs& outputs,
                   const std::filesystem::path& path) {
  const auto sink = std::make_shared<sim::CustomerSink>();
  const auto restart = [&file, &outputs, path, sink] {
    file.reset();
    *sink = customer_log(file.emplace(outputs.open(path)));
  };
  job.simulator.on_customer = [sink](const sim::Customer& customer) { (*sink)(customer); };
  if (!job.trace || !job.trace->stream) return restart();
  job.trace->stream = [restart, stream = job.trace->stream](const auto& consume) {
    return stream([&](const model::TraceStream& rows) {
      restart();
      consume(rows);
    });
  };
}

}  // namespace

validation::Result run_command(validation::Command command, const Settings& settings,
                               const Context& context) {
  if (command == validation::Command::solve) {
    refuse_setting(settings, "customers-out", "needs simulate or validate");
  }
  const Outputs outputs = outputs_of(settings);
  validation::Job job = make_job(command, settings, context);
  std::optional<OutputFile> log;
  if (const auto path = settings.path("customers-out")) log_customers(job, log, outputs, *path);
  validation::Result result = validation::run(job);
  if (log) log->commit();
  outputs.write_all(result, context.command_line);
  return result;
}

validation::Comparison run_compare(const Settings& settings, const Context& context) {
  for (const char* name : {"customers-out", "claim", "claim-cdf"}) {
    refuse_setting(settings, name, "is not for compare; use validate");
  }
  const Outputs outputs = outputs_of(settings);
  Settings limited = settings;
  // The power method alone can take minutes at a high load.
  if (!settings.has("time-limit")) limited.set("time-limit", {"10"});
  validation::Comparison comparison =
      validation::compare(make_job(validation::Command::validate, limited, context));
  outputs.write_all(comparison, context.command_line);
  return comparison;
}

Inspection run_inspect(const Settings& settings, const Context& context) {
  if (!settings.has("trace")) {
    throw model::InputError("inspect needs a trace: crossq inspect FILE");
  }
  refuse_setting(settings, "customers-out", "needs simulate or validate");
  const Outputs outputs = outputs_of(settings);
  const LoadedTrace loaded = read_trace(settings, ServiceColumn::optional, context.control);
  Inspection inspection{loaded.origin, model::summarize(loaded.trace)};
  outputs.write_all(inspection, context.command_line);
  return inspection;
}

}  // namespace crossq::io
