#include "crossq/analytic/lattice_law.hpp"

#include <fmt/core.h>

#include <array>
#include <numeric>

#include "crossq/model/text.hpp"
#include "lindley/fft.hpp"
#include "lindley/methods.hpp"

namespace crossq::analytic {
namespace {

constexpr double most_direct_products = 5e7;

void require_argument(bool holds, const char* name, const char* rule, double value) {
  if (!holds) throw model::InputError(fmt::format("{} must be {}, but was {}", name, rule, value));
}

void require_total_of_one(double total) {
  require_argument(std::abs(total - 1) <= 1e-9, "the sum of the probabilities", "1", total);
}

/// Zeros from tick `first` to tick `last`, which are doubles so that they cannot have overflowed.
std::vector<double> empty_masses(double first, double last, const model::Lattice& lattice) {
  const double points = last - first + 1;
  if (points > static_cast<double>(model::max_support) || std::max(-first, last) > 0x1p52) {
    throw model::NoMethodError(fmt::format(
        "the law would run from {:.6g} to {:.6g} in steps of {:.6g}, and the limit is {} points; "
        "round the values to a coarser step",
        first * lattice.step(), last * lattice.step(), lattice.step(), model::max_support));
  }
  return std::vector<double>(static_cast<std::size_t>(points));
}

model::Lattice lattice_holding(std::span<const double> values) {
  if (const auto lattice = model::find_lattice(values)) return *lattice;
  throw model::InputError("the values are not multiples of one step; round them to a common step");
}

}  // namespace

LatticeLaw::LatticeLaw(const model::Lattice& lattice, std::int64_t first, std::vector<double> mass)
    : lattice_(lattice) {
  lindley::Pmf law{first, std::move(mass)};
  law.normalise();
  // Subnormal numbers would make every later sum slow.
  for (double& p : law.mass) p = p < 1e-300 ? 0 : p;
  law.trim();
  first_ = law.first;
  mass_ = std::move(law.mass);
}

LatticeLaw::LatticeLaw(std::span<const double> values, std::span<const double> probabilities) {
  if (values.empty() || values.size() != probabilities.size()) {
    throw model::InputError(
        fmt::format("a law needs one probability for each of one or more values, but has {} for {}",
                    probabilities.size(), values.size()));
  }
  for (const double x : values) require_argument(std::isfinite(x), "a value", "finite", x);
  for (const double p : probabilities) require_argument(p >= 0, "a probability", "0 or more", p);
  require_total_of_one(std::accumulate(probabilities.begin(), probabilities.end(), 0.0));
  const model::Lattice lattice = lattice_holding(values);
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const std::int64_t first = lattice.nearest(*least);
  auto mass = empty_masses(lindley::real(first), lindley::real(lattice.nearest(*most)), lattice);
  for (std::size_t i = 0; i < values.size(); ++i) {
    mass[static_cast<std::size_t>(lattice.nearest(values[i]) - first)] += probabilities[i];
  }
  *this = {lattice, first, std::move(mass)};
}

LatticeLaw::LatticeLaw(const model::Law& law) {
  if (!law.is_discrete()) {
    throw model::InputError(
        fmt::format("{} is not discrete; discretise it with a step", model::in_quotes(law.text())));
  }
  const model::Table atoms = law.atoms();
  *this = {atoms.values, atoms.probabilities};
}

LatticeLaw LatticeLaw::constant(double value) { return {std::array{value}, std::array{1.0}}; }

LatticeLaw LatticeLaw::discretised(const model::Law& law, double step, Rounding rounding,
                                   int moments) {
  require_argument(step > 0 && std::isfinite(step), "the step", "above 0", step);
  require_argument(std::isfinite(law.mean()), "the law's mean", "finite", law.mean());
  lindley::Window window = lindley::window_of(law, 1e-16, 1e-16);
  if (law.mgf_limit() == 0) {
    const lindley::Window whole = window;
    for (double high = whole.high; window.width() > 0x1p20 * step && high > 4 * law.mean();) {
      high = std::min(high / 2, whole.low + 0x1p20 * step);
      window = lindley::cut_at(law, whole, high);
    }
  }
  const model::Lattice lattice = lindley::lattice_of_step(step);
  lindley::Pmf masses = lindley::discretise(law, window, lattice, {rounding, moments});
  return {lattice, masses.first, std::move(masses.mass)};
}

model::Lattice LatticeLaw::shared_lattice(std::span<const LatticeLaw* const> laws) {
  std::vector<double> steps;
  model::Lattice finest = laws[0]->lattice_;
  for (const LatticeLaw* law : laws) {
    // The constant 0 lies on every lattice.
    if (law->first_ == 0 && law->last() == 0) continue;
    if (steps.empty() || law->step() < finest.step()) finest = law->lattice_;
    steps.push_back(law->step());
  }
  const auto is_multiple = [&](double step) {
    return finest.position(step) == lindley::real(finest.nearest(step));
  };
  return std::all_of(steps.begin(), steps.end(), is_multiple) ? finest : lattice_holding(steps);
}

LatticeLaw LatticeLaw::on(const model::Lattice& finer) const {
  const double factor = std::nearbyint(step() / finer.step());
  LatticeLaw law;
  law.lattice_ = finer;
  law.mass_ = empty_masses(lindley::real(first_) * factor, lindley::real(last()) * factor, finer);
  law.first_ = static_cast<std::int64_t>(lindley::real(first_) * factor);
  for (std::size_t i = 0; i < mass_.size(); ++i) {
    law.mass_[static_cast<std::size_t>(lindley::real(i) * factor)] = mass_[i];
  }
  return law;
}

LatticeLaw LatticeLaw::mixture(const std::vector<std::pair<double, LatticeLaw>>& terms) {
  std::vector<const LatticeLaw*> laws;
  double total = 0;
  for (const auto& [weight, law] : terms) {
    require_argument(weight >= 0, "a probability", "0 or more", weight);
    if (weight > 0) laws.push_back(&law);
    total += weight;
  }
  require_total_of_one(total);
  const model::Lattice lattice = shared_lattice(laws);
  std::int64_t first = lattice.nearest(laws[0]->lowest());
  std::int64_t last = first;
  for (const LatticeLaw* law : laws) {
    first = std::min(first, lattice.nearest(law->lowest()));
    last = std::max(last, lattice.nearest(law->highest()));
  }
  auto mass = empty_masses(lindley::real(first), lindley::real(last), lattice);
  for (const auto& [weight, given] : terms) {
    if (weight == 0) continue;
    const LatticeLaw law = given.on(lattice);
    for (std::int64_t k = std::max(law.first_, first); k <= std::min(law.last(), last); ++k) {
      mass[static_cast<std::size_t>(k - first)] += weight * law.mass_at(k);
    }
  }
  return {lattice, first, std::move(mass)};
}

double LatticeLaw::mass_at(std::int64_t tick) const {
  return tick < first_ || tick > last() ? 0 : mass_[static_cast<std::size_t>(tick - first_)];
}

double LatticeLaw::expect(const std::function<double(double)>& f) const {
  long double total = 0;
  for (std::int64_t k = first_; k <= last(); ++k) {
    if (mass_at(k) > 0) total += mass_at(k) * f(lattice_.value(k));
  }
  return static_cast<double>(total);
}

std::vector<double> LatticeLaw::values() const {
  std::vector<double> atoms;
  for (std::int64_t k = first_; k <= last(); ++k) {
    if (mass_at(k) > 0) atoms.push_back(lattice_.value(k));
  }
  return atoms;
}

std::vector<double> LatticeLaw::probabilities() const {
  std::vector<double> positive = mass_;
  std::erase(positive, 0.0);
  return positive;
}

double LatticeLaw::lowest() const { return lattice_.value(first_); }
double LatticeLaw::highest() const { return lattice_.value(last()); }
model::Law LatticeLaw::law() const { return model::Law(model::Table{values(), probabilities()}); }

double LatticeLaw::pmf(double x) const {
  require_argument(!std::isnan(x), "x", "a number", x);
  return lattice_.position(x) == lindley::real(lattice_.nearest(x)) ? mass_at(lattice_.nearest(x))
                                                                    : 0;
}

double LatticeLaw::cdf(double x) const {
  require_argument(!std::isnan(x), "x", "a number", x);
  const double limit = lattice_.value(lattice_.floor(x));
  return limit >= highest() ? 1 : probability([limit](double value) { return value <= limit; });
}

double LatticeLaw::tail(double x) const {
  require_argument(!std::isnan(x), "x", "a number", x);
  const double limit = lattice_.value(lattice_.floor(x));
  return limit < lowest() ? 1 : probability([limit](double value) { return value > limit; });
}

double LatticeLaw::quantile(double p) const {
  require_argument(p >= 0 && p <= 1, "p", "from 0 to 1", p);
  long double below = 0;
  for (std::int64_t k = first_; k < last() && p < 1; ++k) {
    below += mass_at(k);
    if (below >= p * (1 - 4 * lindley::epsilon)) return lattice_.value(k);
  }
  return highest();
}

double LatticeLaw::probability(const std::function<bool(double)>& event) const {
  return std::min(expect([&](double x) { return event(x) ? 1.0 : 0.0; }), 1.0);
}

double LatticeLaw::mean() const {
  return expect([](double x) { return x; });
}
double LatticeLaw::variance() const { return central_moment(2); }
double LatticeLaw::sd() const { return std::sqrt(variance()); }
double LatticeLaw::cv() const { return mass_.size() == 1 ? 0 : sd() / std::abs(mean()); }

double LatticeLaw::moment(int order) const {
  require_argument(order >= 0, "the order", "0 or more", order);
  return expect([order](double x) { return std::pow(x, order); });
}

double LatticeLaw::central_moment(int order) const {
  require_argument(order >= 0, "the order", "0 or more", order);
  return expect([order, centre = mean()](double x) { return std::pow(x - centre, order); });
}

LatticeLaw LatticeLaw::pi(double m) const { return maximum(*this, m); }

LatticeLaw LatticeLaw::given(const std::function<bool(double)>& event) const {
  std::vector<double> kept = mass_;
  for (std::int64_t k = first_; k <= last(); ++k) {
    double& p = kept[static_cast<std::size_t>(k - first_)];
    if (p > 0 && !event(lattice_.value(k))) p = 0;
  }
  if (*std::max_element(kept.begin(), kept.end()) == 0) {
    throw model::InputError("the condition has probability 0, so there is no law given it");
  }
  return {lattice_, first_, std::move(kept)};
}

LatticeLaw LatticeLaw::sum_of(std::int64_t count) const {
  require_argument(count >= 0, "the count", "0 or more", lindley::real(count));
  LatticeLaw total;
  for (LatticeLaw doubled = *this; count > 0; count /= 2) {
    if (count % 2 == 1) total = total + doubled;
    if (count > 1) doubled = doubled + doubled;
  }
  return total;
}

LatticeLaw LatticeLaw::operator-() const {
  LatticeLaw mirrored = *this;
  mirrored.first_ = -last();
  std::reverse(mirrored.mass_.begin(), mirrored.mass_.end());
  return mirrored;
}

LatticeLaw operator+(const LatticeLaw& x, const LatticeLaw& y) {
  const model::Lattice lattice = LatticeLaw::shared_lattice(std::array{&x, &y});
  const LatticeLaw left = x.on(lattice);
  const LatticeLaw right = y.on(lattice);
  const std::int64_t first = left.first_ + right.first_;
  auto mass =
      empty_masses(lindley::real(first), lindley::real(left.last() + right.last()), lattice);
  if (lindley::direct_work(left.mass_, right.mass_) <= most_direct_products) {
    return {lattice, first, lindley::convolve_directly(left.mass_, right.mass_)};
  }
  mass = lindley::convolve_by_fft(left.mass_, right.mass_);
  const double noise = 1e-15 * *std::max_element(mass.begin(), mass.end());
  for (double& p : mass) p = p < noise ? 0 : p;
  return {lattice, first, std::move(mass)};
}

LatticeLaw operator*(const LatticeLaw& x, double factor) {
  const double step = x.step() * std::abs(factor);
  require_argument(factor == 0 || std::isnormal(step), "the factor", "finite and in range", factor);
  if (factor == 0) return {};
  LatticeLaw scaled = factor < 0 ? -x : x;
  scaled.lattice_ = lindley::lattice_of_step(step);
  return scaled;
}

LatticeLaw maximum(const LatticeLaw& x, const LatticeLaw& y) {
  if (x.lowest() >= y.highest()) return x;
  if (y.lowest() >= x.highest()) return y;
  const model::Lattice lattice = LatticeLaw::shared_lattice(std::array{&x, &y});
  const LatticeLaw left = x.on(lattice);
  const LatticeLaw right = y.on(lattice);
  const std::int64_t first = std::min(left.first_, right.first_);
  const std::int64_t last = std::max(left.last(), right.last());
  auto mass = empty_masses(lindley::real(first), lindley::real(last), lattice);
  long double left_below = 0;
  long double right_up_to = 0;
  for (std::int64_t k = first; k <= last; ++k) {
    right_up_to += right.mass_at(k);
    mass[static_cast<std::size_t>(k - first)] =
        static_cast<double>(left.mass_at(k) * right_up_to + right.mass_at(k) * left_below);
    left_below += left.mass_at(k);
  }
  return {lattice, first, std::move(mass)};
}

bool operator==(const LatticeLaw& x, const LatticeLaw& y) {
  return x.values() == y.values() && x.probabilities() == y.probabilities();
}

LatticeLaw operator+(const LatticeLaw& x, double shift) { return x + LatticeLaw::constant(shift); }
LatticeLaw operator+(double shift, const LatticeLaw& x) { return x + shift; }
LatticeLaw operator-(const LatticeLaw& x, const LatticeLaw& y) { return x + -y; }
LatticeLaw operator-(const LatticeLaw& x, double shift) { return x + -shift; }
LatticeLaw operator-(double from, const LatticeLaw& x) { return -x + from; }
LatticeLaw operator*(double factor, const LatticeLaw& x) { return x * factor; }

LatticeLaw maximum(const LatticeLaw& x, double least) {
  return least <= x.lowest() ? x : maximum(x, LatticeLaw::constant(least));
}
LatticeLaw minimum(const LatticeLaw& x, const LatticeLaw& y) { return -maximum(-x, -y); }
LatticeLaw minimum(const LatticeLaw& x, double most) { return -maximum(-x, -most); }

}  // namespace crossq::analytic
