#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace crossq::model {

/// The multiples of one step. Counting in whole ticks keeps ties exact, as doubles do not
/// (0.1 + 0.2 > 0.3). The step is a quotient so that three ticks of 1/10 give the double 0.3.
struct Lattice {
  double numerator = 1;
  double denominator = 1;

  double step() const { return numerator / denominator; }
  double value(std::int64_t ticks) const {
    return static_cast<double>(ticks) * numerator / denominator;
  }
  /// x in steps; a whole number if x is a lattice point up to rounding.
  double position(double x) const;
  /// The lattice point nearest to x. Saturates at ±2^62.
  std::int64_t nearest(double x) const;
  /// The last lattice point that is not above x, up to rounding. Saturates at ±2^62.
  std::int64_t floor(double x) const;
};

/// The coarsest lattice through 0 that holds all the values up to rounding; none if that takes
/// more than 2^44 decimal ticks, or 2^36 others. Values that are all zero give step 1.
std::optional<Lattice> find_lattice(std::span<const double> values);

}  // namespace crossq::model
