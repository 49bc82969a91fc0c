#pragma once

#include <string>

#include "crossq/io/inspection.hpp"
#include "crossq/validation/comparison.hpp"
#include "crossq/validation/sweep_result.hpp"

namespace crossq::io {

/// A row for each metric, bound and claim, and for each point of a transient or of a distribution
/// that was asked for by name.
std::string to_csv(const validation::Result& result);
/// A row for each point.
std::string to_csv(const validation::SweepResult& sweep);
std::string to_csv(const validation::Comparison& comparison);
std::string to_csv(const Inspection& inspection);

}  // namespace crossq::io
