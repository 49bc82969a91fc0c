#pragma once

#include <cstdint>
#include <random>

#include "crossq/model/law.hpp"

namespace known {

/// Random models for property tests, the same on every platform.
class RandomLaws {
 public:
  explicit RandomLaws(std::uint64_t seed) : bits_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(bits_() >> 11) * 0x1p-53;
  }
  std::int64_t whole(std::int64_t low, std::int64_t high) {
    return low + static_cast<std::int64_t>(bits_() % static_cast<std::uint64_t>(high - low + 1));
  }

  /// A few whole numbers from 1 to `most`.
  crossq::model::Law lattice(std::int64_t most) {
    std::vector<double> samples(static_cast<std::size_t>(whole(2, 7)));
    for (double& x : samples) x = static_cast<double>(whole(1, most));
    return crossq::model::Law::empirical(samples);
  }

  /// A light-tailed law of mean 1.
  crossq::model::Law light() {
    using crossq::model::Law;
    const Law gamma(crossq::model::Gamma{between(0.4, 5), 1});
    const Law uniform(crossq::model::Uniform{between(0, 1), between(1.5, 3)});
    const Law atoms = lattice(9);
    const std::vector<Law> laws{gamma, uniform, atoms,
                                Law(crossq::model::Weibull{between(1.2, 3), 1}),
                                Law::mixture({{0.5, gamma}, {0.25, uniform}, {0.25, atoms}})};
    const Law& law = laws[static_cast<std::size_t>(whole(0, 4))];
    return law.scaled(1 / law.mean());
  }

 private:
  std::mt19937_64 bits_;
};

}  // namespace known
