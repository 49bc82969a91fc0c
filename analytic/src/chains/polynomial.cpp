#include "chains/polynomial.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <utility>

namespace crossq::analytic::chains {
namespace {

Basis basis_on(const Nodes& points) {
  NodeMatrix chebyshev_at{};
  for (int i = 0; i < node_count; ++i) add_moments(chebyshev_at[i], {points[i]}, {1}, 1);
  Basis basis{points, {}, {}};
  for (int i = 0; i < node_count; ++i) {
    Nodes unit{};
    unit[i] = 1;
    basis.cardinals[i] = solve_linear(chebyshev_at, unit);
  }
  Nodes integrals{};
  for (int k = 0; k < node_count; k += 2) integrals[k] = 2.0 / (1 - k * k);
  basis.weights = basis.weights_with(integrals);
  return basis;
}

}  // namespace

Nodes Basis::on(double low, double high) const {
  Nodes x;
  const double half = (high - low) / 2;
  for (int i = 0; i < node_count; ++i) {
    x[i] = points[i] < 0 ? low + half * (1 + points[i]) : high - half * (1 - points[i]);
  }
  return x;
}

Nodes Basis::series(const Nodes& values) const {
  // Taking out the constant keeps rounding in proportion to how much the values vary.
  const double level = values[node_count / 2];
  Nodes result{};
  for (int i = 0; i < node_count; ++i) {
    for (int k = 0; k < node_count; ++k) result[k] += (values[i] - level) * cardinals[i][k];
  }
  result[0] += level;
  return result;
}

Nodes Basis::weights_with(const Nodes& moments) const {
  Nodes result{};
  for (int i = 0; i < node_count; ++i) {
    for (int k = 0; k < node_count; ++k) result[i] += cardinals[i][k] * moments[k];
  }
  return result;
}

const Basis& gauss_basis() {
  static const Basis basis = [] {
    using Rule = boost::math::quadrature::gauss<long double, node_count>;
    constexpr int half = node_count / 2;
    Nodes points;
    Nodes weights;
    for (int i = 0; i < half; ++i) {
      points[half + i] = static_cast<double>(Rule::abscissa()[i]);
      points[half - 1 - i] = -points[half + i];
      weights[half + i] = weights[half - 1 - i] = static_cast<double>(Rule::weights()[i]);
    }
    Basis result = basis_on(points);
    result.weights = weights;
    return result;
  }();
  return basis;
}

const Basis& lobatto_basis() {
  static const Basis basis = [] {
    Nodes points;
    for (int i = 0; i < node_count; ++i) {
      points[i] = -std::cos(std::numbers::pi * i / (node_count - 1));
    }
    return basis_on(points);
  }();
  return basis;
}

double evaluate(const Nodes& series, double u) {
  double next = 0;
  double after = 0;
  for (int k = node_count - 1; k > 0; --k) {
    after = std::exchange(next, 2 * u * next + (series[k] - after));
  }
  return u * next - after + series[0];
}

Nodes evaluate(const Nodes& series, const Nodes& u) {
  static_assert(node_count % 2 == 0);
  Nodes odd;
  Nodes even{};
  odd.fill(series[node_count - 1]);
  for (int k = node_count - 2; k > 0; k -= 2) {
    for (int i = 0; i < node_count; ++i) {
      even[i] = 2 * u[i] * odd[i] + (series[k] - even[i]);
      odd[i] = 2 * u[i] * even[i] + (series[k - 1] - odd[i]);
    }
  }
  for (int i = 0; i < node_count; ++i) odd[i] = u[i] * odd[i] - even[i] + series[0];
  return odd;
}

void add_moments(Nodes& moments, const Nodes& u, const Nodes& weights, int count) {
  // Four points at a time, so that their recurrences overlap in the processor.
  constexpr int lanes = 4;
  std::array<std::array<double, lanes>, node_count> terms;
  for (int first = 0; first < count; first += lanes) {
    std::array<double, lanes> twice;
    for (int i = 0; i < lanes; ++i) {
      const bool used = first + i < count;
      twice[i] = used ? 2 * u[first + i] : 0;
      terms[0][i] = used ? weights[first + i] : 0;
      terms[1][i] = terms[0][i] * twice[i] / 2;
    }
    for (int k = 2; k < node_count; ++k) {
      for (int i = 0; i < lanes; ++i) terms[k][i] = twice[i] * terms[k - 1][i] - terms[k - 2][i];
    }
    for (int k = 0; k < node_count; ++k) {
      moments[k] += (terms[k][0] + terms[k][2]) + (terms[k][1] + terms[k][3]);
    }
  }
}

double truncation_error(const Nodes& series) {
  return 6 * (std::abs(series[node_count - 3]) + std::abs(series[node_count - 2]) +
              std::abs(series[node_count - 1]));
}

Nodes solve_linear(NodeMatrix matrix, Nodes right) {
  for (int k = 0; k < node_count; ++k) {
    int pivot = k;
    for (int i = k + 1; i < node_count; ++i) {
      if (std::abs(matrix[i][k]) > std::abs(matrix[pivot][k])) pivot = i;
    }
    std::swap(matrix[k], matrix[pivot]);
    std::swap(right[k], right[pivot]);
    for (int i = k + 1; i < node_count; ++i) {
      const double factor = matrix[i][k] / matrix[k][k];
      for (int j = k; j < node_count; ++j) matrix[i][j] -= factor * matrix[k][j];
      right[i] -= factor * right[k];
    }
  }
  for (int k = node_count - 1; k >= 0; --k) {
    for (int j = k + 1; j < node_count; ++j) right[k] -= matrix[k][j] * right[j];
    right[k] /= matrix[k][k];
  }
  return right;
}

}  // namespace crossq::analytic::chains
