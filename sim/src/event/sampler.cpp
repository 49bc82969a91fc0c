#include "event/sampler.hpp"

#include <cmath>
#include <limits>
#include <variant>
#include <vector>

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/discrete_distribution.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <boost/random/seed_seq.hpp>
#include <boost/random/uniform_01.hpp>

namespace crossq::sim::event {
namespace variate {

double uniform(Generator& g) { return boost::random::uniform_01<double>()(g); }
double exponential(Generator& g) { return boost::random::exponential_distribution<double>()(g); }
double normal(Generator& g) { return boost::random::normal_distribution<double>()(g); }

double poisson(Generator& g, double mean) {
  if (!(mean > 0)) return 0;
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(g));
}

/// A continuous draw that underflowed to zero would make a tie.
double positive(double x) { return std::max(x, std::numeric_limits<double>::min()); }

struct Constant {
  double value;
  double operator()(Generator& /*unused*/) const { return value; }
};

struct Table {
  std::vector<double> values;
  boost::random::discrete_distribution<std::uint32_t> index;
  double operator()(Generator& g) const { return values[index(g)]; }
};

struct Exponential {
  double mean;
  double operator()(Generator& g) const { return mean * exponential(g); }
};

template <class Variate>
void fill(const Variate& variate, Generator& g, std::span<double> draws) {
  for (double& draw : draws) draw = variate(g);
}

/// The commonest law is worth a loop with the generator inlined.
[[gnu::flatten]] void fill(Exponential variate, Generator& g, std::span<double> draws) {
  for (double& draw : draws) draw = variate(g);
}

/// Marsaglia and Tsang's method, since Boost's own takes a tangent for every trial.
class Gamma {
 public:
  Gamma(double shape, double scale)
      : shape_(shape),
        scale_(scale),
        d_((shape < 1 ? shape + 1 : shape) - 1.0 / 3),
        c_(1 / std::sqrt(9 * d_)) {}

  double operator()(Generator& g) const {
    const double draw = scale_ * d_ * accepted_cube(g);
    return shape_ < 1 ? positive(draw * std::exp(-exponential(g) / shape_)) : draw;
  }

 private:
  double accepted_cube(Generator& g) const {
    for (;;) {
      const double z = normal(g);
      const double root = 1 + c_ * z;
      if (root <= 0) continue;
      const double cube = root * root * root;
      const double u = uniform(g);
      if (u < 1 - 0.0331 * z * z * z * z) return cube;
      if (std::log(u) < z * z / 2 + d_ * (1 - cube + std::log(cube))) return cube;
    }
  }

  double shape_, scale_, d_, c_;
};

struct NegativeBinomial {
  Gamma mean;
  double offset, unit;
  double operator()(Generator& g) const { return unit * (offset + poisson(g, mean(g))); }
};

struct Poisson {
  boost::random::poisson_distribution<std::int64_t> count;
  double unit;
  double operator()(Generator& g) const { return unit * static_cast<double>(count(g)); }
};

struct Binomial {
  boost::random::binomial_distribution<std::int64_t> count;
  double unit;
  double operator()(Generator& g) const { return unit * static_cast<double>(count(g)); }
};

struct Uniform {
  double low, width;
  double operator()(Generator& g) const { return low + width * uniform(g); }
};

struct Lognormal {
  double mu, sigma;
  double operator()(Generator& g) const { return positive(std::exp(mu + sigma * normal(g))); }
};

struct Weibull {
  double power, scale;
  double operator()(Generator& g) const {
    return positive(scale * std::pow(exponential(g), power));
  }
};

struct Pareto {
  double shape, scale;
  double operator()(Generator& g) const { return scale * std::exp(exponential(g) / shape); }
};

using Any = std::variant<Constant, Table, Exponential, Gamma, NegativeBinomial, Poisson, Binomial,
                         Uniform, Lognormal, Weibull, Pareto>;

/// Turns a family into its variate, in ticks.
struct Maker {
  Ticks ticks;

  Any operator()(const model::Table& f) const {
    std::vector<double> values = f.values;
    for (double& value : values) value = ticks.from_time(value);
    if (values.size() == 1) return Constant{values[0]};
    return Table{std::move(values), {f.probabilities.begin(), f.probabilities.end()}};
  }
  Any operator()(const model::NegativeBinomial& f) const {
    return NegativeBinomial{Gamma(f.successes, (1 - f.p) / f.p), static_cast<double>(f.offset),
                            ticks.from_time(f.unit)};
  }
  Any operator()(const model::Poisson& f) const {
    if (f.mean == 0) return Constant{0};
    return Poisson{boost::random::poisson_distribution<std::int64_t>(f.mean),
                   ticks.from_time(f.unit)};
  }
  Any operator()(const model::Binomial& f) const {
    return Binomial{boost::random::binomial_distribution<std::int64_t>(f.trials, f.p),
                    ticks.from_time(f.unit)};
  }
  Any operator()(const model::Gamma& f) const {
    if (f.shape == 1) return Exponential{f.scale / ticks.step()};
    return Gamma(f.shape, f.scale / ticks.step());
  }
  Any operator()(const model::Uniform& f) const {
    return Uniform{ticks.from_time(f.low), (f.high - f.low) / ticks.step()};
  }
  Any operator()(const model::Lognormal& f) const {
    return Lognormal{f.mu - std::log(ticks.step()), f.sigma};
  }
  Any operator()(const model::Weibull& f) const {
    return Weibull{1 / f.shape, f.scale / ticks.step()};
  }
  Any operator()(const model::Pareto& f) const { return Pareto{f.shape, ticks.from_time(f.scale)}; }
};

}  // namespace variate

struct Sampler::Parts {
  std::vector<variate::Any> variates;
  boost::random::discrete_distribution<std::uint32_t> choice;
};

Generator make_generator(std::uint64_t seed, std::uint64_t unit) {
  const auto low = [](std::uint64_t x) { return static_cast<std::uint32_t>(x); };
  boost::random::seed_seq words{low(seed), low(seed >> 32), low(unit), low(unit >> 32)};
  return Generator(words);
}

Sampler::Sampler(const model::Law& law, const Ticks& ticks) {
  Parts parts;
  std::vector<double> weights;
  for (const auto& component : law.components()) {
    parts.variates.push_back(std::visit(variate::Maker{ticks}, component.family));
    weights.push_back(component.weight);
  }
  parts.choice = {weights.begin(), weights.end()};
  parts_ = std::make_shared<const Parts>(std::move(parts));
}

void Sampler::fill(Generator& generator, std::span<double> draws) const {
  const auto& variates = parts_->variates;
  if (variates.size() == 1) {
    std::visit([&](const auto& one) { variate::fill(one, generator, draws); }, variates[0]);
    return;
  }
  for (double& draw : draws) {
    draw = std::visit([&](const auto& variate) { return variate(generator); },
                      variates[parts_->choice(generator)]);
  }
}

}  // namespace crossq::sim::event
