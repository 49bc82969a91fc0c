#pragma once

#include <string>

#include "crossq/io/inspection.hpp"
#include "crossq/validation/comparison.hpp"
#include "crossq/validation/sweep_result.hpp"

namespace crossq::io {

/// The value of the key "format" in every JSON result.
inline constexpr int json_format = 1;

std::string to_json(const validation::Result& result);
std::string to_json(const validation::SweepResult& sweep);
std::string to_json(const validation::Comparison& comparison);
std::string to_json(const Inspection& inspection);

}  // namespace crossq::io
