#pragma once

#include <nanobind/nanobind.h>

#include <string>

namespace crossq::python {

namespace nb = nanobind;

// Users' text crosses as bytes, since a file name need not be UTF-8.
inline std::string string_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
inline nb::bytes bytes_of(const std::string& text) { return nb::bytes(text.data(), text.size()); }

void bind_laws(nb::module_& module);
void bind_commands(nb::module_& module);

}  // namespace crossq::python
