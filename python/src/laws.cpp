#include <nanobind/stl/function.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bindings.hpp"
#include "crossq/analytic/lattice_law.hpp"
#include "crossq/io/read_trace.hpp"

namespace crossq::python {
namespace {

using analytic::LatticeLaw;
using model::Law;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// The law, and what the user should know of how its files were read.
std::pair<Law, std::vector<std::string>> parse_law(const nb::bytes& text,
                                                   const io::Settings& settings) {
  std::vector<std::string> notes;
  Law law = model::parse_law(string_of(text), [&](const model::LawFile& file) {
    return io::read_law_file(file, {}, settings, notes);
  });
  return {std::move(law), std::move(notes)};
}

LatticeLaw discretised(const Law& law, double step, const std::string& rounding, int moments) {
  io::Settings settings;
  settings.set("rounding", {rounding});
  const auto how = settings.choice("rounding", {"mean", "down", "up", "nearest", "moments"});
  return LatticeLaw::discretised(law, step, static_cast<analytic::Rounding>(*how), moments);
}

template <class AnyLaw>
nb::class_<AnyLaw> bind_measures(nb::module_& module, const char* name) {
  return nb::class_<AnyLaw>(module, name)
      .def("mean", &AnyLaw::mean)
      .def("variance", &AnyLaw::variance)
      .def("cv", &AnyLaw::cv)
      .def("moment", &AnyLaw::moment)
      .def("cdf", &AnyLaw::cdf)
      .def("tail", &AnyLaw::tail)
      .def("quantile", &AnyLaw::quantile);
}

}  // namespace

void bind_laws(nb::module_& module) {
  bind_measures<Law>(module, "Law")
      .def("is_discrete", &Law::is_discrete)
      .def("lattice", [](const Law& law) { return LatticeLaw(law); })
      .def("discretised", discretised, WithoutGil());
  module.def("parse_law", parse_law);

  bind_measures<LatticeLaw>(module, "LatticeLaw")
      .def("__init__",
           [](LatticeLaw* law, const std::vector<double>& values,
              const std::vector<double>& masses) { new (law) LatticeLaw(values, masses); })
      .def_static("mixture", &LatticeLaw::mixture)
      .def("values", &LatticeLaw::values)
      .def("probabilities", &LatticeLaw::probabilities)
      .def("pmf", &LatticeLaw::pmf)
      .def("given", &LatticeLaw::given)
      .def("probability", &LatticeLaw::probability)
      .def("sum_of", &LatticeLaw::sum_of, WithoutGil())
      .def("law", &LatticeLaw::law)
      .def("times", [](const LatticeLaw& x, double factor) { return x * factor; })
      .def(
          "plus", [](const LatticeLaw& x, const LatticeLaw& y) { return x + y; }, WithoutGil())
      .def("maximum", [](const LatticeLaw& x, const LatticeLaw& y) { return maximum(x, y); })
      .def("minimum", [](const LatticeLaw& x, const LatticeLaw& y) { return minimum(x, y); });
}

}  // namespace crossq::python
