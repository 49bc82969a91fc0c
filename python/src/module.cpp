#include "bindings.hpp"
#include "crossq/model/error.hpp"

namespace nb = nanobind;

NB_MODULE(_core, module) {
  // A cluster's worker may end with objects alive, which is no leak of ours.
  nb::set_leak_warnings(false);
  nb::exception<crossq::model::Interrupted>(module, "Interrupted");  // NOLINT(bugprone-*)
  nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
    try {
      std::rethrow_exception(thrown);
    } catch (const crossq::model::InputError& error) {
      const std::string_view text = error.what();
      const auto message =
          // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size is passed too.
          nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace"));
      if (message) PyErr_SetObject(PyExc_ValueError, message.ptr());
    }
  });
  crossq::python::bind_commands(module);
  crossq::python::bind_laws(module);
}
