#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "crossq/analytic/options.hpp"
#include "crossq/model/law.hpp"

namespace crossq::analytic {

/// The law of a variable whose values are multiples of one step, of either sign: a value with the
/// algebra of discrete-time analysis, so that Lindley's recursion reads
/// `w = maximum(w + b - a, 0)`. The operands of a sum are independent, even in `x - x`.
///
/// Values are counted in whole ticks, so 0.1 + 0.2 is 0.3. Operands on different lattices meet on
/// the coarsest one that holds both. Sums are convolved directly, which keeps the digits of the
/// smallest masses; past 5·10⁷ products they go by FFT, and lose masses below 10⁻¹⁵ of the
/// largest. Bad arguments, and a result wider than model::max_support points, throw InputError.
class LatticeLaw {
 public:
  /// The constant 0.
  LatticeLaw() = default;
  /// The values may come in any order and repeat. The probabilities must sum to 1 within 10⁻⁹.
  LatticeLaw(std::span<const double> values, std::span<const double> probabilities);
  /// A discrete law as it is. An unbounded one leaves out 10⁻²⁰ of its mass at each end.
  explicit LatticeLaw(const model::Law& law);

  static LatticeLaw constant(double value);
  /// Any law, moved onto the multiples of `step`. The last 10⁻¹⁶ of its mass, or more where a
  /// heavy tail would pass 2²⁰ points, is gathered at its mean. `moments` is for Rounding::moments.
  static LatticeLaw discretised(const model::Law& law, double step,
                                Rounding rounding = Rounding::mean, int moments = 2);
  /// Each law with its probability.
  static LatticeLaw mixture(const std::vector<std::pair<double, LatticeLaw>>& terms);

  double step() const { return lattice_.step(); }
  /// The values with a positive probability, ascending, and those probabilities.
  std::vector<double> values() const;
  std::vector<double> probabilities() const;
  double lowest() const;
  double highest() const;
  /// For use in a Queue; no value may be negative.
  model::Law law() const;

  /// P(X = x), P(X ≤ x) and P(X > x).
  double pmf(double x) const;
  double cdf(double x) const;
  double tail(double x) const;
  /// The least value with cdf(x) ≥ p.
  double quantile(double p) const;
  double probability(const std::function<bool(double)>& event) const;

  double mean() const;
  double variance() const;
  double sd() const;
  /// sd() over the size of the mean; 0 for any constant.
  double cv() const;
  /// E[X^order] and E[(X − E[X])^order].
  double moment(int order) const;
  double central_moment(int order) const;

  /// The operator π_m, which moves all mass below m onto m; the same as maximum(x, m).
  LatticeLaw pi(double m) const;
  /// The law given an event, which must have a positive probability.
  LatticeLaw given(const std::function<bool(double)>& event) const;
  /// The law of the sum of `count` independent copies.
  LatticeLaw sum_of(std::int64_t count) const;

  LatticeLaw operator-() const;
  friend LatticeLaw operator+(const LatticeLaw& x, const LatticeLaw& y);
  friend LatticeLaw operator*(const LatticeLaw& x, double factor);
  friend LatticeLaw maximum(const LatticeLaw& x, const LatticeLaw& y);
  /// The same values with exactly the same probabilities, whatever the step.
  friend bool operator==(const LatticeLaw& x, const LatticeLaw& y);

 private:
  /// Trims and normalises the masses.
  LatticeLaw(const model::Lattice& lattice, std::int64_t first, std::vector<double> mass);

  static model::Lattice shared_lattice(std::span<const LatticeLaw* const> laws);
  LatticeLaw on(const model::Lattice& finer) const;
  std::int64_t last() const { return first_ + std::ssize(mass_) - 1; }
  double mass_at(std::int64_t tick) const;
  double expect(const std::function<double(double)>& f) const;

  model::Lattice lattice_;
  std::int64_t first_ = 0;
  std::vector<double> mass_ = {1};
};

LatticeLaw operator+(const LatticeLaw& x, const LatticeLaw& y);
LatticeLaw operator+(const LatticeLaw& x, double shift);
LatticeLaw operator+(double shift, const LatticeLaw& x);
LatticeLaw operator-(const LatticeLaw& x, const LatticeLaw& y);
LatticeLaw operator-(const LatticeLaw& x, double shift);
LatticeLaw operator-(double from, const LatticeLaw& x);
LatticeLaw operator*(const LatticeLaw& x, double factor);
LatticeLaw operator*(double factor, const LatticeLaw& x);

LatticeLaw maximum(const LatticeLaw& x, const LatticeLaw& y);
LatticeLaw maximum(const LatticeLaw& x, double least);
LatticeLaw minimum(const LatticeLaw& x, const LatticeLaw& y);
LatticeLaw minimum(const LatticeLaw& x, double most);

}  // namespace crossq::analytic
