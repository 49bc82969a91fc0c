#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace crossq::analytic::lindley {

using Complex = std::complex<double>;

/// Without the checks for infinities that make the operator slow.
inline Complex product(Complex x, Complex y) {
  return {x.real() * y.real() - x.imag() * y.imag(), x.real() * y.imag() + x.imag() * y.real()};
}
inline double squared_size(Complex x) { return x.real() * x.real() + x.imag() * x.imag(); }
inline Complex reciprocal(Complex x) { return std::conj(x) * (1 / squared_size(x)); }

/// The least size from `least` on that transforms quickly.
std::size_t fft_size(std::size_t least);

/// A periodic real sequence that turns into its spectrum and back, in place.
class Signal {
 public:
  /// `size` comes from fft_size(). The sequence is `start` and then zeros.
  explicit Signal(std::size_t size, std::span<const double> start = {});

  void assign(std::span<const double> start);
  std::span<double> samples() { return {data_.get(), size_}; }
  std::span<Complex> spectrum() { return {reinterpret_cast<Complex*>(data_.get()), size_ / 2 + 1}; }
  void forward();
  void backward();
  void multiply(Signal& other);
  void divide(Signal& other);

 private:
  struct Plans;
  static std::shared_ptr<const Plans> plans_for(std::size_t size, double* from, double* to);
  /// Follows the samples in the same block, as well aligned as they are.
  double* scratch() { return data_.get() + (size_ / 8 + 1) * 8; }

  std::size_t size_;
  std::unique_ptr<double, void (*)(void*)> data_;
  std::shared_ptr<const Plans> plans_;
};

/// The work of a convolution of this length by FFT, in multiplications of a direct one.
double fft_work(std::size_t length);
double direct_work(std::span<const double> x, std::span<const double> y);

/// Keeps the relative accuracy of every term, if none is negative.
std::vector<double> convolve_directly(std::span<const double> x, std::span<const double> y);
/// Every term has an absolute error of about 1e-16 times the largest.
std::vector<double> convolve_by_fft(std::span<const double> x, std::span<const double> y);
/// By the quicker of the two.
std::vector<double> convolve(std::span<const double> x, std::span<const double> y);

/// Convolves many sequences with one kernel, whose spectrum it keeps.
class Convolver {
 public:
  enum class Way { quicker, direct, fft };
  explicit Convolver(std::vector<double> kernel, Way way = Way::quicker);

  std::vector<double> operator()(std::span<const double> x);
  /// Of the last call.
  bool used_fft() const { return used_fft_; }
  double work() const { return work_; }

 private:
  std::vector<double> kernel_;
  double kernel_terms_;
  Way way_;
  std::unique_ptr<Signal> kernel_spectrum_;
  std::unique_ptr<Signal> scratch_;
  bool used_fft_ = false;
  double work_ = 0;
};

}  // namespace crossq::analytic::lindley
