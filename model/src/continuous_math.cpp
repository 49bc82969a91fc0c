#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>

#include "family_math.hpp"
#include "special_functions.hpp"

namespace crossq::model {
namespace {

/// A law on a half-line, integrated in log x: there a singular density and a heavy tail are both
/// smooth.
class HalfLineMath : public FamilyMath {
 public:
  Integral expect(const std::function<double(double)>& f,
                  std::span<const double> breaks) const override {
    std::call_once(marked_, [&] { mark_out(); });
    std::vector<double> edges = landmarks_;
    for (const double x : breaks) {
      if (x > from_ && x < to_) edges.push_back(std::log(x / centre_));
    }
    std::sort(edges.begin(), edges.end());
    Integral integral = special::integrate(
        [&](double u) {
          const double x = centre_ * std::exp(u);
          const double weight = mass_per_log(x);
          return weight > 0 ? weight * f(x) : 0;
        },
        edges);
    if (const double below = partial_moment(0, from_, Side::below); below > 1e-250) {
      integral.value += below * f(from_);
    }
    const double beyond = std::abs(partial_moment(0, to_, Side::above) * f(to_));
    if (std::isfinite(beyond)) integral.error += 100 * beyond;
    return integral;
  }

  double log_mgf(double s) const override {
    if (s > mgf_limit()) return infinity;
    const double breaks[] = {1 / std::abs(s), lowest() + 1 / std::abs(s),
                             lowest() + 30 / std::abs(s)};
    const double excess = expect([&](double x) { return std::expm1(s * x); }, breaks).value;
    if (excess > -0.5) return std::log1p(excess);
    const auto shifted = [&](double x) { return std::exp(s * (x - lowest())); };
    return s * lowest() + std::log(expect(shifted, breaks).value);
  }

 protected:
  virtual double mass_per_log(double x) const { return x * density(x); }

 private:
  void mark_out() const {
    centre_ = quantile(0.5, Side::below);
    if (const double mean = moment(1); centre_ < 1e-30 * mean && mean < infinity) centre_ = mean;
    from_ = std::max({quantile(1e-280, Side::below), centre_ * 1e-200, 1e-300});
    to_ = std::min({quantile(1e-280, Side::above), centre_ * 1e100, 1e300});
    landmarks_.push_back(0);
    for (const double mass : {1e-280, 1e-100, 1e-40, 1e-17, 1e-8, 1e-3, 0.1}) {
      for (const Side side : {Side::below, Side::above}) {
        landmarks_.push_back(std::log(std::clamp(quantile(mass, side), from_, to_) / centre_));
      }
    }
  }

  mutable std::once_flag marked_;
  mutable double centre_ = 0;
  mutable double from_ = 0;
  mutable double to_ = 0;
  mutable std::vector<double> landmarks_;
};

/// −log P(X > x) at the quantile.
double cumulative_hazard(double mass, Side side) {
  return side == Side::below ? -std::log1p(-mass) : -std::log(mass);
}

class GammaMath final : public HalfLineMath {
 public:
  explicit GammaMath(const Gamma& law)
      : shape_(require_positive("shape", law.shape)), scale_(require_positive("scale", law.scale)) {
    require(shape_ >= 1e-6 && shape_ <= 1e10, "shape (1/cv^2)",
            "between 1e-6 and 1e10 (cv=0 gives a constant)", shape_);
  }
  std::string text() const override {
    return shape_ == 1 ? fmt::format("exp(mean={})", scale_)
                       : fmt::format("gamma(shape={},scale={})", shape_, scale_);
  }
  Family scaled(double factor) const override { return Gamma{shape_, scale_ * factor}; }
  double moment(int order) const override {
    double product = 1;
    for (int i = 0; i < order; ++i) product *= (shape_ + i) * scale_;
    return product;
  }
  double variance() const override { return shape_ * scale_ * scale_; }
  double partial_moment(int order, double x, Side side) const override {
    return moment(order) * special::gamma_share(shape_ + order, x / scale_, side);
  }
  double quantile(double mass, Side side) const override {
    return scale_ * (shape_ == 1 ? cumulative_hazard(mass, side)
                                 : special::gamma_share_inverse(shape_, mass, side));
  }
  double density(double x) const override {
    return (shape_ == 1 ? std::exp(-x / scale_) : special::gamma_density(shape_, x / scale_)) /
           scale_;
  }
  double mgf_limit() const override { return 1 / scale_; }
  double log_mgf(double s) const override {
    return s * scale_ < 1 ? -shape_ * std::log1p(-s * scale_) : infinity;
  }

 private:
  double shape_;
  double scale_;
};

class LognormalMath final : public HalfLineMath {
 public:
  explicit LognormalMath(const Lognormal& law) : mu_(law.mu), sigma_(law.sigma) {
    require(std::abs(mu_) < 200, "mu", "between -200 and 200", mu_);
    require(sigma_ >= 1e-8 && sigma_ <= 8, "sigma", "between 1e-8 and 8", sigma_);
  }
  std::string text() const override {
    return fmt::format("lognormal(mu={},sigma={})", mu_, sigma_);
  }
  Family scaled(double factor) const override { return Lognormal{mu_ + std::log(factor), sigma_}; }
  double moment(int order) const override {
    return std::exp(order * (mu_ + order * sigma_ * sigma_ / 2));
  }
  double variance() const override { return moment(1) * moment(1) * std::expm1(sigma_ * sigma_); }
  double partial_moment(int order, double x, Side side) const override {
    const double z = (std::log(x) - mu_) / sigma_ - order * sigma_;
    return moment(order) * std::erfc((side == Side::above ? z : -z) / std::numbers::sqrt2) / 2;
  }
  double quantile(double mass, Side side) const override {
    const double z = special::normal_quantile(mass);
    return std::exp(mu_ + sigma_ * (side == Side::below ? z : -z));
  }
  double density(double x) const override { return x > 0 ? mass_per_log(x) / x : 0; }
  double mgf_limit() const override { return 0; }

 private:
  double mass_per_log(double x) const override {
    const double z = (std::log(x) - mu_) / sigma_;
    return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / (std::numbers::sqrt2 * sigma_);
  }
  double mu_;
  double sigma_;
};

class WeibullMath final : public HalfLineMath {
 public:
  explicit WeibullMath(const Weibull& law)
      : shape_(law.shape), scale_(require_positive("scale", law.scale)) {
    require(shape_ >= 0.05 && shape_ <= 1e4, "shape", "between 0.05 and 10000", shape_);
  }
  std::string text() const override {
    return fmt::format("weibull(shape={},scale={})", shape_, scale_);
  }
  Family scaled(double factor) const override { return Weibull{shape_, scale_ * factor}; }
  double moment(int order) const override {
    return std::pow(scale_, order) * std::tgamma(1 + order / shape_);
  }
  double variance() const override {
    const long double first = std::tgamma(1 + 1.0L / shape_);
    return static_cast<double>(std::tgamma(1 + 2.0L / shape_) - first * first) * scale_ * scale_;
  }
  double partial_moment(int order, double x, Side side) const override {
    return moment(order) *
           special::gamma_share(1 + order / shape_, std::pow(x / scale_, shape_), side);
  }
  double quantile(double mass, Side side) const override {
    return scale_ * std::pow(cumulative_hazard(mass, side), 1 / shape_);
  }
  double density(double x) const override {
    if (x > 0) return mass_per_log(x) / x;
    return shape_ < 1 ? infinity : 0;
  }
  double mgf_limit() const override { return shape_ > 1 ? infinity : 0; }
  double log_mgf(double s) const override {
    return s * scale_ > 0.25 && shape_ > 1 ? log_mgf_about_peak(s * scale_)
                                           : HalfLineMath::log_mgf(s);
  }

 private:
  double mass_per_log(double x) const override {
    const double hazard = std::pow(x / scale_, shape_);
    return hazard < 800 ? shape_ * hazard * std::exp(-hazard) : 0;
  }

  /// Tilting can move the mass to where the density underflows, so integrate over the logarithm
  /// u of the cumulative hazard, relative to the integrand's peak.
  double log_mgf_about_peak(double tilt) const {
    const auto exponent = [&](double u) { return tilt * std::exp(u / shape_) - std::exp(u) + u; };
    const double peak = std::max(0.0, std::log(tilt / shape_) * shape_ / (shape_ - 1));
    const double top = exponent(peak);
    if (peak > 25) return peak < 700 ? top - peak / 2 : infinity;
    std::vector<double> edges{-45, peak};
    double reach = std::exp(-peak / 2);
    for (; exponent(peak + reach / 2) > top - 45; reach *= 2) {
      edges.insert(edges.end(), {std::max(peak - reach, -45.0), peak + reach});
    }
    edges.insert(edges.end(), {std::max(peak - reach, -45.0), peak + reach});
    std::sort(edges.begin(), edges.end());
    const auto relative = [&](double u) { return std::exp(exponent(u) - top); };
    return top + std::log(special::integrate(relative, edges).value);
  }

  double shape_;
  double scale_;
};

class ParetoMath final : public HalfLineMath {
 public:
  explicit ParetoMath(const Pareto& law)
      : shape_(require_positive("shape", law.shape)),
        scale_(require_positive("scale", law.scale)) {}
  std::string text() const override {
    return fmt::format("pareto(shape={},scale={})", shape_, scale_);
  }
  Family scaled(double factor) const override { return Pareto{shape_, scale_ * factor}; }
  double moment(int order) const override {
    return order < shape_ ? std::pow(scale_, order) * shape_ / (shape_ - order) : infinity;
  }
  double variance() const override {
    return shape_ > 2 ? moment(2) / ((shape_ - 1) * (shape_ - 1)) : infinity;
  }
  double partial_moment(int order, double x, Side side) const override {
    const double ratio = std::max(x / scale_, 1.0);
    const double excess = order - shape_;
    if (side == Side::above) return excess < 0 ? moment(order) * std::pow(ratio, excess) : infinity;
    const double reach = std::log(ratio);
    return std::pow(scale_, order) * shape_ *
           (excess == 0 ? reach : std::expm1(excess * reach) / excess);
  }
  double quantile(double mass, Side side) const override {
    return scale_ * std::exp(cumulative_hazard(mass, side) / shape_);
  }
  double density(double x) const override { return x < scale_ ? 0 : mass_per_log(x) / x; }
  double lowest() const override { return scale_; }
  double tail_index() const override { return shape_; }
  double mgf_limit() const override { return 0; }

 private:
  double mass_per_log(double x) const override { return shape_ * std::pow(scale_ / x, shape_); }
  double shape_;
  double scale_;
};

class UniformMath final : public FamilyMath {
 public:
  explicit UniformMath(const Uniform& law)
      : low_(require_not_negative("lo", law.low)), high_(law.high), width_(high_ - low_) {
    require(high_ > low_ && high_ < infinity, "hi", "finite and at least lo", high_);
  }
  std::string text() const override { return fmt::format("uniform({},{})", low_, high_); }
  Family scaled(double factor) const override { return Uniform{low_ * factor, high_ * factor}; }
  double moment(int order) const override { return partial_moment(order, low_, Side::above); }
  double variance() const override { return width_ * width_ / 12; }
  double partial_moment(int order, double x, Side side) const override {
    const double cut = std::clamp(x, low_, high_);
    const double from = side == Side::below ? low_ : cut;
    const double to = side == Side::below ? cut : high_;
    // The difference of two powers, factored so that a narrow range does not cancel.
    double sum = 0;
    for (int i = 0; i <= order; ++i) sum += std::pow(from, i) * std::pow(to, order - i);
    return (to - from) / width_ * sum / (order + 1);
  }
  double quantile(double mass, Side side) const override {
    return side == Side::below ? low_ + mass * width_ : high_ - mass * width_;
  }
  double density(double x) const override { return x >= low_ && x <= high_ ? 1 / width_ : 0; }
  double lowest() const override { return low_; }
  double highest() const override { return high_; }
  double log_mgf(double s) const override {
    const double y = std::abs(s) * width_;
    if (y > 0.1) return s * (s > 0 ? high_ : low_) + std::log(-std::expm1(-y) / y);
    const double v = y * y;  // the series of log(sinh(y/2) / (y/2))
    return s * moment(1) + v * (1.0 / 24 - v * (1.0 / 2880 - v * (1.0 / 181440 - v / 9676800)));
  }
  Integral expect(const std::function<double(double)>& f,
                  std::span<const double> breaks) const override {
    std::vector<double> edges{low_, high_};
    for (const double x : breaks) edges.push_back(std::clamp(x, low_, high_));
    std::sort(edges.begin(), edges.end());
    return special::integrate([&](double x) { return f(x) / width_; }, edges);
  }

 private:
  double low_;
  double high_;
  double width_;
};

}  // namespace

std::unique_ptr<FamilyMath> math_of(const Gamma& family) {
  return std::make_unique<GammaMath>(family);
}
std::unique_ptr<FamilyMath> math_of(const Uniform& family) {
  return std::make_unique<UniformMath>(family);
}
std::unique_ptr<FamilyMath> math_of(const Lognormal& family) {
  return std::make_unique<LognormalMath>(family);
}
std::unique_ptr<FamilyMath> math_of(const Weibull& family) {
  return std::make_unique<WeibullMath>(family);
}
std::unique_ptr<FamilyMath> math_of(const Pareto& family) {
  return std::make_unique<ParetoMath>(family);
}

}  // namespace crossq::model
