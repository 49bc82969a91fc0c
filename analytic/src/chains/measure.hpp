#pragma once

#include "chains/law_parts.hpp"

namespace crossq::analytic::chains {

/// A measure on the times from 0 on, arranged to integrate a polynomial over any interval in a
/// time that grows only as the logarithm of the number of its atoms and cells. Each run of them
/// is summarised, in a binary tree, by one quadrature rule.
class Measure {
 public:
  /// The law itself.
  static Measure of_law(const LawParts& law);
  /// rate·P(X > x) dx.
  static Measure of_tail(const LawParts& law, double rate);

  /// The integrals over (a, b] of the Chebyshev polynomials, whose −1 is at `from` and 1 at `to`.
  Nodes moments(double a, double b, double from, double to) const;
  /// The mass past x.
  double mass_above(double x) const;

  /// There is no mass outside these, save a negligible one past `highest`.
  double lowest() const { return lowest_; }
  double highest() const { return highest_; }
  /// The atoms and the jumps of the law's density.
  const Vector& corners() const { return corners_; }
  /// The relative error of an integral, and the mass that was left out.
  double error() const { return error_; }
  double neglected() const { return neglected_; }

 private:
  struct Rule {
    Nodes points{};
    Nodes weights{};
    int count = 0;
  };

  /// Either a few atoms, or a density with this series.
  struct Leaf {
    double low;
    double high;
    Rule rule;
    std::optional<Nodes> density;
  };

  struct Window;

  /// Leaves that follow one another.
  class Tree {
   public:
    explicit Tree(std::vector<Leaf> leaves);
    void add_to(Window& window) const;
    double mass_above(double x) const;

   private:
    void summarise(Index first, Index end);
    void add_run(Window& window, Index first, Index end) const;

    std::vector<Leaf> leaves_;
    std::vector<Rule> summaries_;  ///< of each run, at the index where it divides
    Vector mass_after_;
  };

  explicit Measure(const LawParts& law);
  static Leaf leaf_of(const Cell& cell);
  static void add_leaf(Window& window, const Leaf& leaf);

  std::vector<Tree> trees_;
  Vector corners_;
  double lowest_ = 0;
  double highest_ = 0;
  double distant_ = 0;  ///< the mass past `highest_`
  double error_ = 0;
  double neglected_ = 0;
};

}  // namespace crossq::analytic::chains
