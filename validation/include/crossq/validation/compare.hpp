#pragma once

#include "crossq/validation/comparison.hpp"
#include "crossq/validation/job.hpp"

namespace crossq::validation {

/// Finds the job's mean wait in every way that applies, one after the other, and times each.
/// The job's time limits hold for each of them.
Comparison compare(const Job& job);

}  // namespace crossq::validation
