#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "lindley/fft.hpp"
#include "lindley/numbers.hpp"

namespace crossq::analytic::lindley {

/// A complex number with its rounding error.
struct Sample {
  Complex value;
  double noise = 0;
};

/// A function g on the imaginary axis, 0 at the origin and at infinity, and its split into two
/// parts that are 0 at the origin: g = h − w, with h analytic on the right and w on the left.
/// Cauchy's integral K(p) gives h(p) on the right and w(p) on the left.
class Contour {
 public:
  /// Samples g(iθ) in panels of log θ, which it halves until polynomials fit or `spent` says so.
  /// g is known to matter up to θ = `least_end`.
  Contour(const std::function<Sample(double)>& g, double least_end,
          const std::function<bool()>& spent);

  /// w(−∞).
  Value left_limit() const;
  /// K′(p) and K″(p) at a real p.
  std::array<Value, 2> derivatives(double p) const;
  /// K at points that share one real part, in order of their distance from the real axis.
  std::vector<Sample> integrals(std::span<const Complex> points) const;
  /// What the errors of the samples can do to a tail at t.
  double tail_noise(double t) const;

 private:
  static constexpr std::size_t order = 16;
  struct Panel {
    double from;
    double to;
    std::array<double, order> theta;
    std::array<Complex, order> g;
    double noise;
  };
  struct Node {
    double theta;
    Complex weighted;
  };

  void cover(const std::function<Sample(double)>& g, double from, double to,
             const std::function<bool()>& spent);
  static void add_nodes(const Panel& panel, double from, double to, Complex corner,
                        std::vector<Node>& nodes);

  std::vector<Panel> panels_;
};

}  // namespace crossq::analytic::lindley
