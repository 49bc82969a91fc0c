#include "lindley/node_sums.hpp"

namespace crossq::analytic::lindley {

void NodeSums::Series::add(double ratio, double even_part, double odd_part) {
  even_size += std::abs(even_part);
  odd_size += std::abs(odd_part);
  double power = 1;
  for (std::size_t j = 0; j < even.size() && std::abs(power) > 1e-18; ++j) {
    even[j] += power * even_part;
    odd[j] += power * odd_part;
    power *= -ratio;
  }
}

Sample NodeSums::Series::at(Complex p, Complex variable) const {
  Complex total;
  for (std::size_t j = even.size(); j-- > 0;) {
    total = product(total, variable) + p * odd[j] + even[j];
  }
  return {total, 2 * (even_size + std::abs(p) * odd_size)};
}

NodeSums::NodeSums(std::span<const Complex> points, double unit)
    : least_(std::abs(points.front()) / unit),
      blocks_((points.size() + block_size - 1) / block_size) {
  for (std::size_t k = 0; k < blocks_.size() * block_size; ++k) {
    const Complex p = points[std::min(k, points.size() - 1)] / unit;
    Block& block = blocks_[k / block_size];
    block.p_real[k % block_size] = p.real();
    block.p_imag[k % block_size] = p.imag();
    block.square_real[k % block_size] = product(p, p).real();
    block.square_imag[k % block_size] = product(p, p).imag();
  }
}

void NodeSums::add(double theta, double even, double odd) {
  if (theta > far) {
    const double inverse = 1 / square(theta);
    above_.add(inverse, even * inverse, odd * inverse);
    return;
  }
  if (theta < least_ / far) {
    below_.add(square(theta / least_), even, odd);
    return;
  }
  for (Block& block : blocks_) {
    for (std::size_t k = 0; k < block_size; ++k) {
      const double lower_real = block.square_real[k] + theta * theta;
      const double lower_imag = block.square_imag[k];
      const double scale = 1 / (lower_real * lower_real + lower_imag * lower_imag);
      const double upper_real = (block.p_real[k] * odd + even) * scale;
      const double upper_imag = block.p_imag[k] * odd * scale;
      const double term_real = upper_real * lower_real + upper_imag * lower_imag;
      const double term_imag = upper_imag * lower_real - upper_real * lower_imag;
      block.sum_real[k] += term_real;
      block.sum_imag[k] += term_imag;
      block.sum_size[k] += std::abs(term_real) + std::abs(term_imag);
    }
  }
}

Sample NodeSums::at(std::size_t k) const {
  const Block& block = blocks_[k / block_size];
  const std::size_t i = k % block_size;
  const Complex p(block.p_real[i], block.p_imag[i]);
  const Complex inverse = 1.0 / product(p, p);
  const Sample below = below_.at(p, square(least_) * inverse);
  const Sample above = above_.at(p, product(p, p));
  const Complex near(block.sum_real[i], block.sum_imag[i]);
  return {near + product(below.value, inverse) + above.value,
          16 * epsilon * (block.sum_size[i] + below.noise * std::abs(inverse) + above.noise)};
}

}  // namespace crossq::analytic::lindley
