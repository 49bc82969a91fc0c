#include "chains/numbers.hpp"

#include <numeric>

namespace crossq::analytic::chains {

Value within(double value, double relative_error) {
  return {value, std::isfinite(value) ? std::abs(value) * relative_error : 0, {}};
}

Value chance(double value, double relative_error) {
  return {std::clamp(value, 0.0, 1.0), std::abs(value) * relative_error + 1e-6 * vanishing, {}};
}

Value combine(double a, const Value& x, double b, const Value& y) {
  const double value = a * x.value + b * y.value;
  if (!std::isfinite(value)) return {value, 0, {}};
  const double rounding = epsilon * (std::abs(a * x.value) + std::abs(b * y.value));
  return {value, std::abs(a) * x.error + std::abs(b) * y.error + rounding, {}};
}

Value complement(const Value& probability) {
  return {std::clamp(1 - probability.value, 0.0, 1.0), probability.error + epsilon, {}};
}

Value square_root(const Value& variance) {
  const double root = std::sqrt(std::max(variance.value, 0.0));
  if (variance.error == 0) return {root, 0, {}};
  return {root, std::min(variance.error / root, std::sqrt(variance.error)), {}};
}

double sum(const Vector& v) {
  return static_cast<double>(std::accumulate(v.begin(), v.end(), 0.0L));
}

double dot(const double* a, const double* b, Index count) {
  // Separate partial sums let the compiler use vector instructions.
  constexpr Index lanes = 8;
  std::array<double, lanes> partial{};
  Index i = 0;
  for (; i + lanes <= count; i += lanes) {
    for (Index lane = 0; lane < lanes; ++lane) partial[lane] += a[i + lane] * b[i + lane];
  }
  double total = 0;
  for (; i < count; ++i) total += a[i] * b[i];
  return std::accumulate(partial.begin(), partial.end(), total);
}

void add_scaled(double* y, double factor, const double* x, Index count) {
  if (factor == 0) return;
  for (Index i = 0; i < count; ++i) y[i] += factor * x[i];
}

void scale(Vector& v, double factor) {
  for (double& x : v) x *= factor;
}

void trim(Vector& v) {
  while (!v.empty() && v.back() == 0) v.pop_back();
}

Vector sums_through(const Vector& v) {
  Vector sums(v.size());
  long double running = 0;
  for (Index i = 0; i < length(v); ++i) sums[i] = static_cast<double>(running += v[i]);
  return sums;
}

Vector sums_after(const Vector& v, double rest) {
  Vector sums(v.size());
  long double running = rest;
  for (Index i = length(v) - 1; i >= 0; --i) {
    sums[i] = static_cast<double>(running);
    running += v[i];
  }
  return sums;
}

Vector convolution(const Vector& a, const Vector& b, Index count, const model::Control& control) {
  Vector result(count);
  Index first = 0;
  Index end = length(b);
  while (end > 0 && b[end - 1] == 0) --end;
  while (first < end && b[first] == 0) ++first;
  for (Index i = 0; i < std::min(length(a), count - first); ++i) {
    if (i % 4096 == 4095) control.throw_if_stopped();
    add_scaled(&result[i + first], a[i], b.data() + first, std::min(end, count - i) - first);
  }
  return result;
}

}  // namespace crossq::analytic::chains
