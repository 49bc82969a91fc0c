#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "crossq/model/families.hpp"
#include "crossq/model/lattice.hpp"

namespace crossq::model {

/// The most distinct values that a law may list.
inline constexpr std::size_t max_support = 10'000'000;

/// A numerical integral with an estimate of its absolute error.
struct Integral {
  double value = 0;
  double error = 0;
};

/// The law of a time that is never negative: an immutable value, cheap to copy and safe to share
/// between threads. It is held as a flat mixture with at most one Table, so that code which
/// handles every Family handles every law. A moment that does not exist is +infinity.
/// Small tails are computed directly, never as one minus a sum.
class Law {
 public:
  /// The constant 0.
  Law();
  /// Throws InputError for parameters outside the family's range. A Table may be unsorted and
  /// repeat values. Without `text`, the law spells itself.
  explicit Law(Family family, std::string text = {});

  static Law constant(double value);
  static Law exponential(double mean);
  /// Each sample with equal probability.
  static Law empirical(std::span<const double> samples, std::string text = {});
  static Law mixture(const std::vector<std::pair<double, Law>>& terms, std::string text = {});

  /// How to show the law: as it was typed, or in the syntax of parse_law.
  const std::string& text() const;
  const std::vector<Component>& components() const;
  /// The law of factor · X.
  Law scaled(double factor) const;

  double mean() const;
  double variance() const;
  /// The coefficient of variation; 0 for any constant.
  double cv() const;
  /// E[X^order].
  double moment(int order) const;
  /// E[X^order; X > x] and E[X^order; X ≤ x], for orders 0 to 4.
  double moment_above(int order, double x) const;
  double moment_below(int order, double x) const;
  /// Moments of lower order than this are finite, and the others are not.
  double tail_index() const;

  /// P(X ≤ x) and P(X > x). An atom within rounding of x counts as equal to it.
  double cdf(double x) const;
  double tail(double x) const;
  /// The density of the continuous components, with their weights.
  double density(double x) const;
  /// The least x with cdf(x) ≥ p, and the least x with tail(x) ≤ q.
  double quantile(double p) const;
  double tail_quantile(double q) const;
  /// The ends of the support; the upper one may be infinite.
  double lowest() const;
  double highest() const;

  /// sup{s: E[exp(sX)] is finite}: 0 for a heavy tail, possibly infinite.
  double mgf_limit() const;
  /// log E[exp(sX)] for s of either sign, accurate near s = 0; +infinity past mgf_limit().
  double log_mgf(double s) const;
  /// E[f(X)]: a sum over the atoms and adaptive quadrature over the rest. Name in `breaks` the
  /// places where f has a kink or a narrow peak.
  Integral expect(const std::function<double(double)>& f,
                  std::span<const double> breaks = {}) const;

  bool is_constant() const;
  bool is_exponential() const;
  /// The total weight of the atoms: 0 for a continuous law, exactly 1 for a discrete one.
  double discrete_weight() const;
  bool is_discrete() const { return discrete_weight() == 1; }
  /// The atoms, with their probabilities within the whole law. Each counting family leaves out
  /// at most `neglected` of its mass at either end. Throws NoMethodError past max_support,
  /// before taking the memory.
  Table atoms(double neglected = 1e-20) const;

 private:
  friend std::optional<Lattice> common_lattice(const std::vector<Law>& laws);

  struct State;
  Law(std::vector<Component> components, std::string text);
  std::shared_ptr<const State> state_;
};

/// The coarsest lattice through 0 that holds every atom of the laws, if there is one. Continuous
/// components play no part, and laws without atoms give none.
std::optional<Lattice> common_lattice(const std::vector<Law>& laws);

}  // namespace crossq::model
