#pragma once

#include <fmt/format.h>

#include <memory>

#include "crossq/model/error.hpp"
#include "crossq/model/law.hpp"
#include "rounding.hpp"

namespace crossq::model {

inline constexpr int highest_partial_moment = 4;

enum class Side { below, above };

/// The mathematics of one family; Law mixes these. Constructors check the parameters.
class FamilyMath {
 public:
  virtual ~FamilyMath() = default;

  virtual std::string text() const = 0;
  virtual Family scaled(double factor) const = 0;
  virtual double moment(int order) const = 0;
  virtual double variance() const = 0;
  /// E[X^order; X ≤ x] or E[X^order; X > x], for a finite x ≥ 0.
  virtual double partial_moment(int order, double x, Side side) const = 0;
  /// The least x that has at least `mass` at or below it, or at most `mass` above it.
  virtual double quantile(double mass, Side side) const = 0;
  virtual double log_mgf(double s) const = 0;
  virtual Integral expect(const std::function<double(double)>& f,
                          std::span<const double> breaks) const = 0;

  virtual double lowest() const { return 0; }
  virtual double highest() const { return infinity; }
  virtual double tail_index() const { return infinity; }
  virtual double mgf_limit() const { return infinity; }
  virtual double density(double /*x*/) const { return 0; }
  virtual Table atoms(double /*neglected*/) const { return {}; }
  /// Values whose lattice is that of the atoms; empty for a continuous family.
  virtual std::span<const double> lattice_basis() const { return {}; }
};

/// The result refers to the family, which must outlive it.
std::unique_ptr<FamilyMath> math_of(const Table& family);
std::unique_ptr<FamilyMath> math_of(const NegativeBinomial& family);
std::unique_ptr<FamilyMath> math_of(const Poisson& family);
std::unique_ptr<FamilyMath> math_of(const Binomial& family);
std::unique_ptr<FamilyMath> math_of(const Gamma& family);
std::unique_ptr<FamilyMath> math_of(const Uniform& family);
std::unique_ptr<FamilyMath> math_of(const Lognormal& family);
std::unique_ptr<FamilyMath> math_of(const Weibull& family);
std::unique_ptr<FamilyMath> math_of(const Pareto& family);

/// Sorts a table, joins equal values and drops those of probability 0.
Table tidied(Table table);

/// E[f(X)] over a table.
Integral sum_over(const Table& table, const std::function<double(double)>& f);

/// log Σ weights[i] · exp(exponent(i)), for weights that sum to 1, accurate near 0.
double log_mean_exp(std::span<const double> weights,
                    const std::function<double(std::size_t)>& exponent);

inline void require(bool holds, std::string_view name, std::string_view rule, double value) {
  if (!holds) throw InputError(fmt::format("{} must be {}, but was {}", name, rule, value));
}

inline double require_positive(std::string_view name, double value) {
  require(value > 0 && value < infinity, name, "positive and finite", value);
  return value;
}

inline double require_not_negative(std::string_view name, double value) {
  require(value >= 0 && value < infinity, name, "0 or more and finite", value);
  return value;
}

inline double require_probability(std::string_view name, double value) {
  require(value >= 0 && value <= 1, name, "between 0 and 1", value);
  return value;
}

}  // namespace crossq::model
