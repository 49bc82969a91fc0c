#pragma once

#include <optional>

#include "crossq/model/law.hpp"

namespace crossq::analytic::chains {

/// γ, the infimum over y ≥ 0 of P(C > y) / E[exp(s(C − y)); C > y], where s solves E[exp(sC)] = 1.
/// None if P(C > 0) is too small to work with.
std::optional<double> tail_factor(const model::Law& gap, const model::Law& service, double s);

}  // namespace crossq::analytic::chains
