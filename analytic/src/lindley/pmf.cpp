#include "lindley/pmf.hpp"

#include <numeric>

#include "lindley/fft.hpp"

namespace crossq::analytic::lindley {
namespace {

double careful_sum(std::span<const double> terms) {
  return static_cast<double>(std::accumulate(terms.begin(), terms.end(), 0.0L));
}

}  // namespace

double Pmf::total() const { return careful_sum(mass); }

double Pmf::above(Ticks k) const {
  return k >= last() ? 0 : careful_sum(std::span(mass).subspan(k < first ? 0 : index(k + 1)));
}

double Pmf::mean() const {
  long double moment = 0;
  long double tick = real(first);
  for (const double p : mass) moment += p * tick++;
  return static_cast<double>(moment);
}

double Pmf::variance() const {
  long double moment = 0;
  long double offset = real(first) - static_cast<long double>(mean());
  for (const double p : mass) {
    moment += p * offset * offset;
    ++offset;
  }
  return static_cast<double>(moment);
}

double Pmf::log_mgf(double s) const {
  // Horner's rule towards the dominant end, so that nothing overflows.
  const double shrink = std::exp(-std::abs(s));
  const auto step = [shrink](double total, double p) { return total * shrink + p; };
  return s >= 0
             ? s * real(last()) + std::log(std::accumulate(mass.begin(), mass.end(), 0.0, step))
             : s * real(first) + std::log(std::accumulate(mass.rbegin(), mass.rend(), 0.0, step));
}

void Pmf::normalise() {
  const double whole = total();
  for (double& p : mass) p /= whole;
}

void Pmf::trim() {
  while (mass.size() > 1 && mass.back() == 0) mass.pop_back();
  const auto start = std::find_if(mass.begin(), mass.end() - 1, [](double p) { return p != 0; });
  first += start - mass.begin();
  mass.erase(mass.begin(), start);
}

void Pmf::raise_to(Ticks k) {
  if (k <= first) return;
  const std::size_t moved = index(std::min(k, last()));
  mass[moved] = careful_sum(std::span(mass).first(moved + 1));
  mass.erase(mass.begin(), mass.begin() + static_cast<std::ptrdiff_t>(moved));
  first = k;
}

void Pmf::lower_to(Ticks k) {
  if (k >= last()) return;
  const double moved = above(k - 1);
  first = std::min(first, k);
  mass.resize(index(k) + 1);
  mass.back() = moved;
}

Pmf negated(Pmf x) {
  x.first = -x.last();
  std::reverse(x.mass.begin(), x.mass.end());
  return x;
}

Pmf added(const Pmf& x, const Pmf& y) { return {x.first + y.first, convolve(x.mass, y.mass)}; }

std::vector<double> tail_sums(std::span<const double> mass) {
  std::vector<double> tails(mass.size());
  long double above = 0;
  for (std::size_t i = mass.size(); i-- > 0;) {
    tails[i] = static_cast<double>(above);
    above += mass[i];
  }
  return tails;
}

void tilt(std::span<double> terms, double rate, double start) {
  constexpr std::size_t block = 64;
  const bool gentle = std::abs(rate) * block < 8;
  std::vector<double> within(gentle ? std::min(block, terms.size()) : 1);
  for (std::size_t j = 0; j < within.size(); ++j) within[j] = std::exp(rate * real(j));
  for (std::size_t i = 0; i < terms.size(); i += within.size()) {
    // In two halves, since a tiny term can bear a factor that would overflow by itself.
    const double half = std::exp(std::min(start + rate * real(i), 1400.0) / 2);
    const std::size_t count = std::min(within.size(), terms.size() - i);
    for (std::size_t j = 0; j < count; ++j) terms[i + j] = terms[i + j] * half * within[j] * half;
  }
}

void solve_renewal(std::span<double> given, std::span<const double> kernel) {
  for (std::size_t i = 0; i < given.size(); ++i) {
    const double term = given[i];
    if (term == 0) continue;
    const std::size_t count = std::min(kernel.size(), given.size() - i);
    for (std::size_t j = 1; j < count; ++j) given[i + j] += term * kernel[j];
  }
}

}  // namespace crossq::analytic::lindley
