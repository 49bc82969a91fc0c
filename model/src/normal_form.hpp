#pragma once

#include <vector>

#include "crossq/model/families.hpp"

namespace crossq::model {

/// The same mixture with constants and exponentials named as such, one tidy Table at most, and
/// weights that sum to 1. Throws InputError if they missed 1 by more than rounding.
std::vector<Component> normal_form(std::vector<Component> components);

}  // namespace crossq::model
