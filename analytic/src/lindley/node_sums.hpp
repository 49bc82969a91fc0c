#pragma once

#include "lindley/contour.hpp"

namespace crossq::analytic::lindley {

/// Σ (p·odd + even)/(p² + θ²) over the nodes of a quadrature, for many p at once. Nodes far from
/// every |p| go into two power series, so that they cost the same for any number of points.
class NodeSums {
 public:
  /// The points are p·`unit`, in rising order of size, and no |p| is above 1.
  NodeSums(std::span<const Complex> points, double unit);

  void add(double theta, double even, double odd);
  Sample at(std::size_t k) const;

 private:
  /// Each term of a series is at most 1/far² of the one before.
  static constexpr double far = 4;
  struct Series {
    std::array<double, 15> even{};
    std::array<double, 15> odd{};
    double even_size = 0;
    double odd_size = 0;

    void add(double ratio, double even_part, double odd_part);
    Sample at(Complex p, Complex variable) const;
  };
  /// Fixed lengths let the compiler use vector instructions.
  static constexpr std::size_t block_size = 16;
  struct Block {
    std::array<double, block_size> p_real, p_imag, square_real, square_imag;
    std::array<double, block_size> sum_real, sum_imag, sum_size;
  };

  double least_;
  std::vector<Block> blocks_;
  Series below_;
  Series above_;
};

}  // namespace crossq::analytic::lindley
