#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "crossq/analytic/solution.hpp"
#include "crossq/model/control.hpp"

namespace crossq::analytic::chains {

using Index = std::int64_t;
using Vector = std::vector<double>;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double unbounded = std::numeric_limits<double>::infinity();
/// The relative error granted to a short formula in the moments of a law.
inline constexpr double formula_error = 1e-14;
/// Terms below `negligible` are dropped, so probabilities keep their digits down to `vanishing`.
inline constexpr double negligible = 1e-300;
inline constexpr double vanishing = 1e-280;

inline double real(Index n) { return static_cast<double>(n); }
inline Index length(const Vector& v) { return std::ssize(v); }
/// Element i, or 0 outside the vector.
inline double entry(const Vector& v, Index i) { return i >= 0 && i < length(v) ? v[i] : 0; }

/// A value with a relative error.
Value within(double value, double relative_error);
/// As within, for a probability that may have underflowed.
Value chance(double value, double relative_error);
/// a·x + b·y.
Value combine(double a, const Value& x, double b, const Value& y);
Value complement(const Value& probability);
Value square_root(const Value& variance);

double sum(const Vector& v);
double dot(const double* a, const double* b, Index count);
/// y += factor · x.
void add_scaled(double* y, double factor, const double* x, Index count);
void scale(Vector& v, double factor);
/// Drops the zeros at the end.
void trim(Vector& v);
/// Element i is the sum of the elements up to the i-th.
Vector sums_through(const Vector& v);
/// Element i is the sum of the elements after the i-th, and `rest`.
Vector sums_after(const Vector& v, double rest = 0);
/// The first `count` terms of the convolution, summed directly so that small ones keep their
/// digits.
Vector convolution(const Vector& a, const Vector& b, Index count,
                   const model::Control& control = {});

}  // namespace crossq::analytic::chains
