#pragma once

#include <limits>

namespace crossq::model {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Numbers this close, relatively, are one number: room for reading a decimal and a few scalings.
inline constexpr double rounding = 6 * std::numeric_limits<double>::epsilon();

}  // namespace crossq::model
