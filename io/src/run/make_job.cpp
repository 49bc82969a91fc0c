#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "crossq/io/commands.hpp"
#include "crossq/model/text.hpp"
#include "run/setting_values.hpp"

namespace crossq::io {
namespace {

using model::InputError;
using validation::Command;

class JobMaker {
 public:
  JobMaker(Command command, const Settings& settings, const Context& context)
      : settings_(settings), context_(context) {
    job_.command = command;
  }

  validation::Job make() && {
    read_discipline();
    read_solver_options();
    read_simulator_options();
    read_query();
    read_claims();
    if (settings_.has("trace")) {
      read_trace_input();
    } else {
      read_laws();
    }
    read_transient();
    return std::move(job_);
  }

 private:
  model::Law law_of(const Setting& setting) {
    const std::string& text = only_value(setting);
    if (text.find('{') != std::string::npos && settings_.has("vary")) {
      throw InputError(setting.origin + " has a {name} to fill; run it with crossq sweep");
    }
    return with_origin(setting, [&] {
      return model::parse_law(text, [&](const model::LawFile& file) {
        return read_law_file(file, setting.folder, settings_, job_.warnings);
      });
    });
  }

  std::optional<model::Law> law(std::string_view name) {
    const Setting* setting = settings_.find(name);
    return setting != nullptr ? std::optional(law_of(*setting)) : std::nullopt;
  }

  /// The setting's number, which must be above 0 and below `limit`.
  std::optional<double> positive(std::string_view name, double limit = HUGE_VAL) const {
    const auto value = settings_.number(name);
    if (!value || (*value > 0 && *value < limit)) return value;
    throw InputError(fmt::format("{} must be above 0{}, but was {}", settings_.find(name)->origin,
                                 limit < HUGE_VAL ? fmt::format(" and below {}", limit) : "",
                                 *value));
  }

  std::optional<std::int64_t> at_least(std::int64_t least, std::string_view name) const {
    const auto value = settings_.integer(name);
    if (!value || *value >= least) return value;
    throw InputError(fmt::format("{} must be at least {}, but was {}", settings_.find(name)->origin,
                                 least, *value));
  }

  template <class Enum>
  void choose(Enum& value, std::string_view name, const std::vector<std::string>& choices) const {
    if (const auto index = settings_.choice(name, choices)) value = static_cast<Enum>(*index);
  }

  void needs(std::string_view name, bool holds, std::string_view what) const {
    if (holds || !settings_.has(name)) return;
    throw InputError(fmt::format("{} needs {}", settings_.find(name)->origin, what));
  }

  void read_discipline() {
    model::Queue& queue = job_.queue;
    queue.threshold = at_least(1, "threshold").value_or(1);
    queue.batch = at_least(1, "batch").value_or(1);
    const std::string room = model::lower_case(settings_.text("room").value_or("inf"));
    if (room != "inf" && room != "unlimited") queue.room = at_least(0, "room");
    model::check_discipline(queue.threshold, queue.batch, queue.room);
  }

  void read_laws() {
    for (const SettingSpec& spec : setting_specs()) {
      if (spec.name.ends_with("-column") || spec.name == "service-scale") {
        needs(spec.name, false, "--trace FILE");
      }
    }
    const auto read = [&](const char* name, std::optional<Setting> PhaseSettings::* in_phase) {
      if (const auto own = law(name)) return *own;
      const auto& phases = settings_.phases;
      if (phases.empty() ||
          !std::ranges::all_of(phases, [&](auto& p) { return !!(p.*in_phase); })) {
        throw InputError(fmt::format(
            "the model has no {0} law; give --{0} LAW, such as --{0} 'exp(mean=1)', a model file, "
            "or --trace FILE",
            name));
      }
      return law_of(*(phases.back().*in_phase));
    };
    job_.queue.arrival = read("arrival", &PhaseSettings::arrival);
    job_.queue.service = read("service", &PhaseSettings::service);
    if (const auto load = positive("load")) job_.queue = model::with_load(job_.queue, *load);
  }

  void read_trace_input() {
    needs("arrival", false, "to be dropped, since the trace gives the arrivals");
    validation::TraceInput& input = job_.trace.emplace();
    input.service = law("service");
    const auto load = positive("load");
    if (job_.command == Command::simulate && !load) {
      input.stream = [settings = settings_, control = context_.control](const auto& consume) {
        return stream_trace(settings, consume, control);
      };
      return;
    }
    const auto loaded = std::make_shared<const LoadedTrace>(
        read_trace(settings_, ServiceColumn::required, context_.control));
    input.trace = {loaded, &loaded->trace};
    input.origin = loaded->origin;
    if (load) rescale_trace(input, *load);
  }

  void rescale_trace(validation::TraceInput& input, double load) const {
    const model::Queue queue = validation::queue_of(job_);
    const double factor = model::with_load(queue, load).arrival.mean() / queue.arrival.mean();
    auto trace = std::make_shared<model::Trace>(*input.trace);
    for (model::TraceRow& row : trace->rows) row.gap *= factor;
    input.trace = std::move(trace);
    input.origin.observed.clear();  // those waits belong to the load as it was
    input.origin.reading.emplace_back("gap_scale", fmt::format("{:.6g}", factor));
  }

  void read_query() {
    const auto levels = [&](std::string_view name) {
      std::vector<model::Level> list;
      for (const std::string& text : comma_separated(settings_, name)) {
        list.push_back({text, model::parse_number(text, settings_.find(name)->origin)});
      }
      return list;
    };
    job_.query.tails = levels("tail");
    job_.query.quantiles = levels("quantile");
    for (const std::string& name : comma_separated(settings_, "distribution")) {
      job_.query.distributions.push_back(with_origin(
          *settings_.find("distribution"), [&] { return model::parse_distribution(name); }));
    }
    model::check(job_.query);
  }

  void read_transient() {
    const bool is_transient = settings_.has("transient") || !settings_.phases.empty();
    needs("initial", is_transient, "--transient N");
    needs("initial-as", is_transient, "--transient N");
    if (!is_transient) return;
    model::Transient& transient = job_.query.transient.emplace();
    const model::Queue queue = validation::queue_of(job_);
    for (const PhaseSettings& phase : settings_.phases) {
      const std::int64_t customers = whole_value(phase.customers);
      if (customers < 1 || customers > model::max_transient_steps) {
        throw InputError(fmt::format("{} must be from 1 to {}, but was {}", phase.customers.origin,
                                     model::max_transient_steps, customers));
      }
      transient.phases.push_back({customers, phase.arrival ? law_of(*phase.arrival) : queue.arrival,
                                  phase.service ? law_of(*phase.service) : queue.service});
      transient.steps += customers;
    }
    transient.steps = at_least(1, "transient").value_or(transient.steps);
    transient.initial = law("initial");
    if (!queue.is_plain()) transient.initial_as = model::InitialAs::customers;
    choose(transient.initial_as, "initial-as", {"wait", "customers"});
  }

  void read_solver_options() {
    analytic::Options& options = job_.solver;
    if (settings_.text("method") == "factorization") {
      options.method = analytic::Method::factorisation;
    } else {
      choose(options.method, "method", {"auto", "factorisation", "power", "bracket"});
    }
    options.step = positive("step");
    if (const auto moments = at_least(1, "moments")) {
      options.moments = static_cast<int>(std::min<std::int64_t>(*moments, 1000));
      options.rounding = analytic::Rounding::moments;
    }
    choose(options.rounding, "rounding", {"mean", "down", "up", "nearest", "moments"});
    choose(options.stop, "stop", {"distance", "textbook"});
    needs("rounding", options.step.has_value(), "--step DT");
    needs("moments", options.step.has_value(), "--step DT");
    needs("stop", options.method == analytic::Method::power, "--method power");
    options.tolerance = positive("tolerance", 1);
    options.matrix_states = at_least(1, "matrix");
    options.time_limit = positive("time-limit").value_or(options.time_limit);
    options.control = context_.control;
  }

  void read_simulator_options() {
    sim::Options& options = job_.simulator;
    options.precision = positive("precision", 1).value_or(options.precision);
    options.customers = at_least(1, "customers");
    options.time_limit = job_.solver.time_limit;
    options.confidence = positive("confidence", 1).value_or(options.confidence);
    options.seed = seed_value(settings_);
    options.threads =
        static_cast<int>(std::min<std::int64_t>(at_least(0, "threads").value_or(0), 4096));
    choose(options.engine, "engine", {"auto", "event"});
    options.executor = context_.executor;
    options.control = context_.control;
  }

  void read_claims() {
    if (const Setting* claims = settings_.find("claim")) {
      for (const std::string& text : claims->values) {
        job_.claims.push_back(with_origin(*claims, [&] { return validation::parse_claim(text); }));
      }
    }
    if (const auto path = settings_.path("claim-cdf")) {
      job_.cdf_claim = read_cdf_claim(*path, settings_, job_.warnings);
    }
  }

  const Settings& settings_;
  const Context& context_;
  validation::Job job_;
};

}  // namespace

validation::Job make_job(Command command, const Settings& settings, const Context& context) {
  return JobMaker(command, settings, context).make();
}

}  // namespace crossq::io
