#include <algorithm>
#include <cmath>
#include <mutex>

#include "family_math.hpp"
#include "special_functions.hpp"

namespace crossq::model {
namespace {

/// unit · (offset + N) for a count N whose probabilities obey p(n+1)/p(n) = (a·n + b)/(n + 1).
class CountingMath : public FamilyMath {
 public:
  double moment(int order) const override { return partial_count_moment(order, -1, Side::above); }

  double variance() const override {
    return static_cast<double>(b_ / ((1 - a_) * (1 - a_))) * unit_ * unit_;
  }

  double partial_moment(int order, double x, Side side) const override {
    return partial_count_moment(order, std::floor(Lattice{unit_}.position(x)) - offset_, side);
  }

  double quantile(double mass, Side side) const override {
    const double slack = side == Side::below ? 1 - rounding : 1 + rounding;
    return unit_ * (offset_ + count_quantile(mass * slack, side));
  }

  double log_mgf(double s) const override {
    if (s >= mgf_limit()) return infinity;
    const long double growth = std::expm1(static_cast<long double>(s) * unit_);
    const long double of_count =
        a_ == 0 ? b_ * growth : -b_ / a_ * std::log1p(-a_ / (1 - a_) * growth);
    return s * unit_ * offset_ + static_cast<double>(of_count);
  }

  Integral expect(const std::function<double(double)>& f,
                  std::span<const double> /*breaks*/) const override {
    // As deep as is cheap, since f may give all its weight to the far tail.
    std::call_once(tabulated_, [&] {
      const double width =
          count_quantile(1e-290, Side::above) - count_quantile(1e-290, Side::below);
      table_ = atoms(width < 2e5 ? 1e-290 : 1e-25);
    });
    return sum_over(table_, f);
  }

  double lowest() const override { return unit_ * offset_; }
  double highest() const override { return unit_ * (offset_ + most_); }
  double mgf_limit() const override {
    return a_ > 0 ? static_cast<double>(-std::log(a_)) / unit_ : infinity;
  }
  std::span<const double> lattice_basis() const override { return {&unit_, 1}; }

  Table atoms(double neglected) const override {
    neglected = std::max(neglected, 1e-300);
    const double first = count_quantile(neglected, Side::below);
    const double last = count_quantile(neglected, Side::above);
    if (last - first >= static_cast<double>(max_support)) {
      throw NoMethodError(fmt::format(
          "{} spreads over {:.3g} values, and the limit is {}; use a coarser unit of time or a "
          "continuous law",
          text(), last - first + 1, max_support));
    }
    // Ratios from the first atom on, scaled afterwards: no factorial is ever formed.
    std::vector<long double> relative{1};
    long double total = 1;
    while (first + static_cast<double>(relative.size()) <= last) {
      const long double n = first + static_cast<double>(relative.size() - 1);
      relative.push_back(relative.back() * (a_ * n + b_) / (n + 1));
      total += relative.back();
    }
    total /= 1.0L - share(0, first - 1, Side::below) - share(0, last, Side::above);
    Table table;
    for (std::size_t i = 0; i < relative.size(); ++i) {
      const auto probability = static_cast<double>(relative[i] / total);
      if (probability <= 0) continue;
      table.values.push_back(unit_ * (offset_ + first + static_cast<double>(i)));
      table.probabilities.push_back(probability);
    }
    return table;
  }

 protected:
  CountingMath(long double a, long double b, double unit, double offset, double most)
      : a_(a), b_(b), unit_(require_positive("unit", unit)), offset_(offset), most_(most) {
    const auto mean = static_cast<double>(b / (1 - a));
    require(!(mean > 1e12), "the mean of a counting law", "at most 1e12", mean);
  }

  /// P(M ≤ n) or P(M > n) for 0 ≤ n below its largest value, where M + bias is N weighted by
  /// N(N−1)…(N−bias+1). M stays in the family, which gives partial moments in closed form.
  virtual double biased_share(int bias, double n, Side side) const = 0;

  std::string unit_text() const { return unit_ == 1 ? "" : fmt::format(",unit={}", unit_); }

 private:
  double share(int bias, double n, Side side) const {
    if (n < 0) return side == Side::above ? 1 : 0;
    if (n >= std::min(most_ - bias, 0x1p62)) return side == Side::below ? 1 : 0;
    return biased_share(bias, n, side);
  }

  double partial_count_moment(int order, double n, Side side) const {
    // (offset + N)^order in falling factorials of N, whose terms are all positive.
    std::vector<double> coefficients{1};
    for (int power = 0; power < order; ++power) {
      coefficients.push_back(0);
      for (std::size_t k = coefficients.size(); k-- > 0;) {
        coefficients[k] *= offset_ + static_cast<double>(k);
        if (k > 0) coefficients[k] += coefficients[k - 1];
      }
    }
    long double sum = 0;
    long double factorial_moment = 1;
    for (int k = 0; k <= order && k <= most_; ++k) {
      sum += coefficients[static_cast<std::size_t>(k)] * factorial_moment * share(k, n - k, side);
      factorial_moment *= (a_ * k + b_) / (1 - a_);
    }
    return static_cast<double>(sum) * std::pow(unit_, order);
  }

  double count_quantile(double mass, Side side) const {
    const auto reached = [&](double n) {
      return side == Side::below ? share(0, n, side) >= mass : share(0, n, side) <= mass;
    };
    double low = -1;
    double high = 1;
    while (!reached(high)) high *= 2;
    while (high - low > std::max(1.0, high * rounding)) {
      const double middle = std::floor((low + high) / 2);
      (reached(middle) ? high : low) = middle;
    }
    return high;
  }

  long double a_;
  long double b_;
  double unit_;
  double offset_;
  double most_;
  mutable std::once_flag tabulated_;
  mutable Table table_;
};

Side other_side(Side side) { return side == Side::below ? Side::above : Side::below; }

class NegativeBinomialMath final : public CountingMath {
 public:
  explicit NegativeBinomialMath(const NegativeBinomial& law)
      : CountingMath(1.0L - law.p, (1.0L - law.p) * law.successes, law.unit,
                     static_cast<double>(law.offset), infinity),
        law_(law) {
    require_positive("r", law.successes);
    require(law.p >= 1e-12 && law.p < 1, "p", "between 1e-12 and 1", law.p);
    require_not_negative("min", static_cast<double>(law.offset));
  }
  std::string text() const override {
    const std::string from = law_.offset == 0 ? "" : fmt::format(",min={}", law_.offset);
    return fmt::format("negbin(r={},p={}{}{})", law_.successes, law_.p, from, unit_text());
  }
  Family scaled(double factor) const override {
    return NegativeBinomial{law_.successes, law_.p, law_.offset, law_.unit * factor};
  }

 private:
  double biased_share(int bias, double n, Side side) const override {
    return special::beta_share(law_.successes + bias, n + 1, law_.p, side);
  }
  NegativeBinomial law_;
};

class PoissonMath final : public CountingMath {
 public:
  explicit PoissonMath(const Poisson& law)
      : CountingMath(0, require_positive("mean", law.mean), law.unit, 0, infinity), law_(law) {
    require(law.mean <= 1e9, "mean", "at most 1e9", law.mean);
  }
  std::string text() const override {
    return fmt::format("poisson(mean={}{})", law_.mean, unit_text());
  }
  Family scaled(double factor) const override { return Poisson{law_.mean, law_.unit * factor}; }

 private:
  double biased_share(int /*bias*/, double n, Side side) const override {
    return special::gamma_share(n + 1, law_.mean, other_side(side));
  }
  Poisson law_;
};

class BinomialMath final : public CountingMath {
 public:
  explicit BinomialMath(const Binomial& law)
      : CountingMath(-law.p / (1.0L - law.p),
                     static_cast<long double>(law.trials) * law.p / (1.0L - law.p), law.unit, 0,
                     static_cast<double>(law.trials)),
        law_(law) {
    require_positive("n", static_cast<double>(law.trials));
    require(law.p > 0 && law.p < 1, "p", "between 0 and 1", law.p);
  }
  std::string text() const override {
    return fmt::format("binom(n={},p={}{})", law_.trials, law_.p, unit_text());
  }
  Family scaled(double factor) const override {
    return Binomial{law_.trials, law_.p, law_.unit * factor};
  }

 private:
  double biased_share(int bias, double n, Side side) const override {
    return special::beta_share(n + 1, static_cast<double>(law_.trials - bias) - n, law_.p,
                               other_side(side));
  }
  Binomial law_;
};

}  // namespace

std::unique_ptr<FamilyMath> math_of(const NegativeBinomial& family) {
  return std::make_unique<NegativeBinomialMath>(family);
}
std::unique_ptr<FamilyMath> math_of(const Poisson& family) {
  return std::make_unique<PoissonMath>(family);
}
std::unique_ptr<FamilyMath> math_of(const Binomial& family) {
  return std::make_unique<BinomialMath>(family);
}

}  // namespace crossq::model
