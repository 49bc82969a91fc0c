#pragma once

#include <array>

/// Polynomials of one fixed degree on [−1, 1], as Chebyshev series.
namespace crossq::analytic::chains {

inline constexpr int node_count = 16;
using Nodes = std::array<double, node_count>;
using NodeMatrix = std::array<Nodes, node_count>;

/// A set of interpolation points.
struct Basis {
  Nodes points;          ///< ascending
  Nodes weights;         ///< of the quadrature rule on these points
  NodeMatrix cardinals;  ///< row i is the series that is 1 at point i and 0 at the others

  /// The points moved to [low, high].
  Nodes on(double low, double high) const;
  /// The series through these values.
  Nodes series(const Nodes& values) const;
  /// The weights on these points that have the given Chebyshev moments.
  Nodes weights_with(const Nodes& moments) const;
};

/// Gauss–Legendre points, the best for integrals.
const Basis& gauss_basis();
/// Chebyshev–Lobatto points, which include both ends.
const Basis& lobatto_basis();

double evaluate(const Nodes& series, double u);
Nodes evaluate(const Nodes& series, const Nodes& u);
/// Adds Σ weights[i]·T_k(u[i]) over the first `count` points to moments[k].
void add_moments(Nodes& moments, const Nodes& u, const Nodes& weights, int count);
/// An estimate, from the last terms, of how far the series is from the function that it
/// interpolates. It allows for a kink between the points.
double truncation_error(const Nodes& series);
/// The x with matrix·x = right.
Nodes solve_linear(NodeMatrix matrix, Nodes right);

}  // namespace crossq::analytic::chains
