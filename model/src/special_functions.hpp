#pragma once

#include "family_math.hpp"

// Boost.Math behind plain functions, so that it is compiled once.
namespace crossq::model::special {

/// The regularised incomplete gamma function P(a, x) below, or Q(a, x) above, and its inverse.
double gamma_share(double a, double x, Side side);
double gamma_share_inverse(double a, double share, Side side);
double gamma_density(double a, double x);
/// The regularised incomplete beta function I_x(a, b) below, or its complement above.
double beta_share(double a, double b, double x, Side side);
double normal_quantile(double p);
double log_gamma(double x);

/// Global adaptive Gauss–Kronrod quadrature, starting from the panels between ascending edges.
Integral integrate(const std::function<double(double)>& f, std::span<const double> edges);

}  // namespace crossq::model::special
