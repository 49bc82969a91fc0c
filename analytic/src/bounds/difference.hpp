#pragma once

#include "chains/profile.hpp"

namespace crossq::analytic::chains {

/// The law of C = B − A for independent times, from their parts.
class Difference {
 public:
  /// `scale` is a typical service time.
  Difference(const LawParts& service, const LawParts& gap, double scale);

  struct Point {
    double tail = 0;  ///< P(C > y)
    /// The nearest atoms of C: at or below y, and above it.
    double previous = -unbounded;
    double next = unbounded;
  };

  /// For y ≥ 0.
  Point at(double y) const;

 private:
  void add_atoms(Point& point, double y) const;

  model::Table service_atoms_;
  Vector service_from_;  ///< the mass of each atom and all above it
  model::Table gap_atoms_;
  /// The continuous part of B against all of A.
  Profile service_tail_;
  std::optional<Measure> gaps_;
  /// The atoms of B against the continuous part of A.
  Profile gap_cdf_;
  std::optional<Measure> services_;
  /// A tilt can put mass of B past all that the parts list.
  double distant_ = 0;
};

}  // namespace crossq::analytic::chains
