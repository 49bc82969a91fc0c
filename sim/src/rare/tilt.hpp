#pragma once

#include <vector>

#include "crossq/model/law.hpp"
#include "vector/sampler.hpp"

namespace crossq::sim::rare {

/// The law whose density is that of `law` times exp(s·x), rescaled to mass 1. s may be of either
/// sign, but must lie below law.mgf_limit() if it is positive.
std::vector<kernel::Term> tilted(const model::Law& law, double s);

}  // namespace crossq::sim::rare
