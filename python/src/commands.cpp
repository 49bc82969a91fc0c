#include "crossq/io/commands.hpp"

#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <atomic>

#include "bindings.hpp"
#include "crossq/cli/program.hpp"
#include "crossq/io/json.hpp"
#include "crossq/io/model_file.hpp"
#include "crossq/io/output_file.hpp"

namespace crossq::python {
namespace {

// Settings as plain Python values, which pickle: see crossq/_settings.py.
using PlainSetting = std::tuple<std::vector<nb::bytes>, nb::bytes, nb::bytes>;
using PlainPhase =
    std::tuple<PlainSetting, std::optional<PlainSetting>, std::optional<PlainSetting>>;
using PlainSettings = std::tuple<std::map<std::string, PlainSetting>, std::vector<PlainPhase>,
                                 nb::bytes, std::map<std::string, nb::bytes>>;

std::vector<std::string> strings_of(const std::vector<nb::bytes>& items) {
  std::vector<std::string> texts;
  texts.reserve(items.size());
  for (const nb::bytes& item : items) texts.push_back(string_of(item));
  return texts;
}

std::vector<nb::bytes> bytes_of_each(const std::vector<std::string>& texts) {
  std::vector<nb::bytes> items;
  items.reserve(texts.size());
  for (const std::string& text : texts) items.push_back(bytes_of(text));
  return items;
}

io::Setting setting_of(const PlainSetting& plain) {
  const auto& [values, origin, folder] = plain;
  return {strings_of(values), string_of(origin), string_of(folder)};
}

PlainSetting plain_setting(const io::Setting& setting) {
  return {bytes_of_each(setting.values), bytes_of(setting.origin), bytes_of(setting.folder)};
}

io::Settings settings_of(const PlainSettings& plain) {
  const auto& [entries, phases, model_file, memory_files] = plain;
  io::Settings settings{.model_file = string_of(model_file)};
  for (const auto& [name, setting] : entries) settings.entries[name] = setting_of(setting);
  for (const auto& [customers, arrival, service] : phases) {
    io::PhaseSettings& phase = settings.phases.emplace_back(setting_of(customers));
    if (arrival) phase.arrival = setting_of(*arrival);
    if (service) phase.service = setting_of(*service);
  }
  for (const auto& [name, text] : memory_files) {
    settings.memory_files[name] = std::make_shared<const std::string>(string_of(text));
  }
  return settings;
}

/// For settings from a command line or a model file, which hold no files in memory.
PlainSettings plain_settings(const io::Settings& settings) {
  PlainSettings plain;
  auto& [entries, phases, model_file, memory_files] = plain;
  for (const auto& [name, setting] : settings.entries) entries[name] = plain_setting(setting);
  const auto if_any = [](const std::optional<io::Setting>& law) {
    return law ? std::optional(plain_setting(*law)) : std::nullopt;
  };
  for (const io::PhaseSettings& phase : settings.phases) {
    phases.emplace_back(plain_setting(phase.customers), if_any(phase.arrival),
                        if_any(phase.service));
  }
  model_file = bytes_of(settings.model_file);
  return plain;
}

validation::Command command_named(const std::string& name) {
  using enum validation::Command;
  return name == "solve" ? solve : name == "simulate" ? simulate : validate;
}

/// Sends the context's work to `remote`, a crossq._remote.Remote that outlives the context.
void run_through(nb::handle remote, io::Context& context) {
  const auto stopped = [control = context.control] { return control.should_stop(); };
  context.executor = [remote, stopped](const std::vector<std::string>& tasks) {
    const nb::gil_scoped_acquire gil;
    const auto answers = remote.attr("simulate")(bytes_of_each(tasks), nb::cpp_function(stopped));
    return strings_of(nb::cast<std::vector<nb::bytes>>(answers));
  };
  context.point_executor = [remote, stopped](const auto& indices, const auto& deliver) {
    const nb::gil_scoped_acquire gil;
    const auto take = [&](std::size_t i, const nb::bytes& point) { deliver(i, string_of(point)); };
    remote.attr("sweep")(indices, nb::cpp_function(take), nb::cpp_function(stopped));
  };
}

/// Set by one thread to end another's computation.
struct StopFlag {
  std::atomic<bool> is_set = false;
};

/// The JSON and the terminal's text.
std::pair<nb::bytes, nb::bytes> run(const std::string& command, const io::Settings& settings,
                                    const nb::bytes& call, const StopFlag& stop,
                                    nb::handle remote) {
  io::Context context{.control = {[&] { return stop.is_set.load(); }},
                      .command_line = string_of(call)};
  if (!remote.is_none()) run_through(remote, context);
  std::string json;
  std::string text;
  {
    const nb::gil_scoped_release without_gil;
    const auto render = [&](const auto& result) {
      json = io::to_json(result);
      text = io::to_text(result);
    };
    if (command == "sweep") {
      render(io::run_sweep(settings, context));
    } else if (command == "compare") {
      render(io::run_compare(settings, context));
    } else if (command == "inspect") {
      render(io::run_inspect(settings, context));
    } else {
      render(io::run_command(command_named(command), settings, context));
    }
  }
  return {bytes_of(json), bytes_of(text)};
}

nb::bytes without_gil(const std::function<std::string()>& work) {
  std::string answer;
  {
    const nb::gil_scoped_release released;
    answer = work();
  }
  return bytes_of(answer);
}

int run_program(const std::vector<nb::bytes>& arguments, const nb::callable& connect) {
  const std::vector<std::string> words = strings_of(arguments);
  nb::object remote;
  const nb::gil_scoped_release released;
  return cli::run_process(
      words, [&](const std::string& command, const io::Settings& settings, io::Context& context) {
        const nb::gil_scoped_acquire gil;
        remote = connect(command, plain_settings(settings));
        if (nb::isinstance<nb::str>(remote)) throw model::InputError(nb::cast<std::string>(remote));
        run_through(remote, context);
      });
}

}  // namespace

void bind_commands(nb::module_& module) {
  module.attr("json_format") = io::json_format;
  nb::class_<StopFlag>(module, "StopFlag").def(nb::init<>()).def("set", [](StopFlag& stop) {
    stop.is_set = true;
  });
  nb::class_<io::Settings>(module, "Settings")
      .def("__init__", [](io::Settings* settings, const PlainSettings& plain) {
        new (settings) io::Settings(settings_of(plain));
      });
  nb::class_<validation::Job>(module, "Job")
      .def(
          "__init__",
          [](validation::Job* job, const std::string& command, const io::Settings& settings) {
            new (job) validation::Job(io::make_job(command_named(command), settings));
          },
          nb::call_guard<nb::gil_scoped_release>())
      .def("run_task", [](const validation::Job& job, const nb::bytes& task) {
        return without_gil([&, text = string_of(task)] { return validation::run_task(job, text); });
      });

  module.def("find_setting", [](const std::string& name) {
    const io::SettingSpec& spec = io::find_setting(name);
    return std::pair(spec.name, spec.kind == io::SettingSpec::Kind::list);
  });
  module.def("read_model_file", [](const nb::bytes& path) {
    io::Settings settings = io::read_model_file(string_of(path));
    settings.model_file = string_of(path);
    return plain_settings(settings);
  });
  module.def("write_file", [](const nb::bytes& path, const nb::bytes& text) {
    io::OutputFile file(string_of(path), {});
    file.write(string_of(text));
    file.commit();
  });
  module.def("run", run, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  module.def("run_sweep_point", [](const io::Settings& settings, std::size_t index) {
    return without_gil([&] { return io::run_sweep_point(settings, index); });
  });
  module.def("run_program", run_program);
}

}  // namespace crossq::python
