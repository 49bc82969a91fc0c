#include "lindley/fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <map>
#include <mutex>
#include <new>
#include <numbers>

#include "lindley/numbers.hpp"

namespace crossq::analytic::lindley {
namespace {

/// Plans up to this size are kept for good; larger ones hold too much memory.
constexpr std::size_t largest_kept_plan = 1 << 18;

/// FFTW's planner is not thread-safe.
std::recursive_mutex& planner_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

fftw_complex* as_fftw(double* data) { return reinterpret_cast<fftw_complex*>(data); }

double nonzero_terms(std::span<const double> x) {
  return real(std::count_if(x.begin(), x.end(), [](double term) { return term != 0; }));
}

std::vector<double> add_shifted_copies(std::span<const double> weights, std::span<const double> x) {
  std::vector<double> total(weights.size() + x.size() - 1);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double weight = weights[i];
    if (weight == 0) continue;
    for (std::size_t j = 0; j < x.size(); ++j) total[i + j] += weight * x[j];
  }
  return total;
}

std::vector<double> filtered(Signal& signal, Signal& spectrum, std::size_t length) {
  signal.forward();
  signal.multiply(spectrum);
  signal.backward();
  const auto result = signal.samples().first(length);
  return {result.begin(), result.end()};
}

}  // namespace

/// A real transform is done as a complex one of half the size, whose even and odd samples are
/// then told apart. FFTW's own real transforms run no faster, and take 50 times as long to plan.
struct Signal::Plans {
  // FFTW_ESTIMATE times nothing, so every run gets the same plan and the same rounding.
  Plans(std::size_t size, double* from, double* to)
      : forward(fftw_plan_dft_1d(static_cast<int>(size / 2), as_fftw(from), as_fftw(to),
                                 FFTW_FORWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT)),
        backward(fftw_plan_dft_1d(static_cast<int>(size / 2), as_fftw(to), as_fftw(from),
                                  FFTW_BACKWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT)),
        turns(size / 4 + 1) {
    for (std::size_t k = 0; k <= size / 8; ++k) {
      turns[k] = std::polar(1.0, -2 * std::numbers::pi * real(k) / real(size));
      turns[size / 4 - k] = {-turns[k].imag(), -turns[k].real()};
    }
  }
  Plans(const Plans&) = delete;
  Plans& operator=(const Plans&) = delete;
  ~Plans() {
    const std::scoped_lock lock(planner_mutex());
    fftw_destroy_plan(forward);
    fftw_destroy_plan(backward);
  }

  fftw_plan forward;
  fftw_plan backward;
  std::vector<Complex> turns;  ///< exp(−2πik/size) over a quarter of the circle
};

std::shared_ptr<const Signal::Plans> Signal::plans_for(std::size_t size, double* from, double* to) {
  const std::scoped_lock lock(planner_mutex());
  static std::map<std::size_t, std::weak_ptr<const Plans>> in_use;
  static std::vector<std::shared_ptr<const Plans>> kept;
  auto plans = in_use[size].lock();
  if (plans) return plans;
  plans = std::make_shared<const Plans>(size, from, to);
  in_use[size] = plans;
  if (size <= largest_kept_plan) kept.push_back(plans);
  return plans;
}

std::size_t fft_size(std::size_t least) {
  if (least <= 16) return 16;
  const std::size_t unit = std::bit_floor(least) / 4;
  return (least + unit - 1) / unit * unit;
}

Signal::Signal(std::size_t size, std::span<const double> start)
    : size_(size), data_(fftw_alloc_real(2 * size + 8), fftw_free) {
  if (!data_) throw std::bad_alloc();
  plans_ = plans_for(size, data_.get(), scratch());
  assign(start);
}

void Signal::assign(std::span<const double> start) {
  std::fill(std::copy(start.begin(), start.end(), data_.get()), data_.get() + size_ + 2, 0.0);
}

void Signal::forward() {
  fftw_execute_dft(plans_->forward, as_fftw(data_.get()), as_fftw(scratch()));
  const auto* packed = reinterpret_cast<const Complex*>(scratch());
  Complex* const out = spectrum().data();
  const Complex* const turns = plans_->turns.data();
  const std::size_t half = size_ / 2;
  out[0] = packed[0].real() + packed[0].imag();
  out[half] = packed[0].real() - packed[0].imag();
  for (std::size_t k = 1; k <= half / 2; ++k) {
    const Complex mirror = std::conj(packed[half - k]);
    const Complex even = (packed[k] + mirror) * 0.5;
    const Complex apart = (packed[k] - mirror) * 0.5;
    const Complex odd = product(turns[k], {apart.imag(), -apart.real()});
    out[k] = even + odd;
    out[half - k] = std::conj(even - odd);
  }
}

void Signal::backward() {
  auto* packed = reinterpret_cast<Complex*>(scratch());
  const Complex* const in = spectrum().data();
  const Complex* const turns = plans_->turns.data();
  const std::size_t half = size_ / 2;
  const double scale = 1 / real(size_);
  packed[0] = Complex(in[0].real() + in[half].real(), in[0].real() - in[half].real()) * scale;
  for (std::size_t k = 1; k <= half / 2; ++k) {
    const Complex mirror = std::conj(in[half - k]);
    const Complex even = (in[k] + mirror) * scale;
    const Complex odd = product(std::conj(turns[k]), (in[k] - mirror) * scale);
    const Complex turned(-odd.imag(), odd.real());
    packed[k] = even + turned;
    packed[half - k] = std::conj(even - turned);
  }
  fftw_execute_dft(plans_->backward, as_fftw(scratch()), as_fftw(data_.get()));
}

void Signal::multiply(Signal& other) {
  const auto mine = spectrum();
  std::transform(mine.begin(), mine.end(), other.spectrum().begin(), mine.begin(),
                 [](Complex x, Complex y) { return product(x, y); });
}

void Signal::divide(Signal& other) {
  const auto mine = spectrum();
  std::transform(mine.begin(), mine.end(), other.spectrum().begin(), mine.begin(),
                 [](Complex x, Complex y) { return product(x, reciprocal(y)); });
}

double fft_work(std::size_t length) {
  const double size = real(fft_size(length));
  return 3 * size * std::log2(size) + 2000;
}

double direct_work(std::span<const double> x, std::span<const double> y) {
  return std::min(nonzero_terms(x) * real(y.size() + 8), nonzero_terms(y) * real(x.size() + 8));
}

std::vector<double> convolve_directly(std::span<const double> x, std::span<const double> y) {
  return nonzero_terms(x) * real(y.size() + 8) <= nonzero_terms(y) * real(x.size() + 8)
             ? add_shifted_copies(x, y)
             : add_shifted_copies(y, x);
}

std::vector<double> convolve_by_fft(std::span<const double> x, std::span<const double> y) {
  const std::size_t length = x.size() + y.size() - 1;
  Signal first(fft_size(length), x);
  Signal second(fft_size(length), y);
  second.forward();
  return filtered(first, second, length);
}

std::vector<double> convolve(std::span<const double> x, std::span<const double> y) {
  return direct_work(x, y) <= fft_work(x.size() + y.size()) ? convolve_directly(x, y)
                                                            : convolve_by_fft(x, y);
}

Convolver::Convolver(std::vector<double> kernel, Way way)
    : kernel_(std::move(kernel)), kernel_terms_(nonzero_terms(kernel_)), way_(way) {}

std::vector<double> Convolver::operator()(std::span<const double> x) {
  const std::size_t length = x.size() + kernel_.size() - 1;
  const double by_kernel = kernel_terms_ * real(x.size() + 8);
  const double direct = std::min(by_kernel, real(x.size()) * real(kernel_.size() + 8));
  used_fft_ = way_ == Way::quicker ? direct > fft_work(length) : way_ == Way::fft;
  work_ = used_fft_ ? fft_work(length) : direct;
  if (!used_fft_) {
    return by_kernel == direct ? add_shifted_copies(kernel_, x) : add_shifted_copies(x, kernel_);
  }
  const std::size_t size = fft_size(length);
  if (!scratch_ || scratch_->samples().size() < size || scratch_->samples().size() > 2 * size) {
    scratch_ = std::make_unique<Signal>(size);
    kernel_spectrum_ = std::make_unique<Signal>(size, kernel_);
    kernel_spectrum_->forward();
  }
  scratch_->assign(x);
  return filtered(*scratch_, *kernel_spectrum_, length);
}

}  // namespace crossq::analytic::lindley
