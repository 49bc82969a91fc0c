// The exact distributions are those of model::Law, which shares no formula with the samplers.

#include "vector/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "crossq/model/parse_law.hpp"
#include "rare/tilt.hpp"
#include "support/catch.hpp"
#include "targets.hpp"

namespace vector_sampler_test {

using namespace crossq::sim::kernel;
using crossq::model::Law;
using crossq::model::parse_law;

std::vector<std::string> unimodal_laws() {
  return {"exp(rate=0.9)",
          "gamma(mean=1,cv=0.7)",
          "gamma(mean=1,cv=0.999)",
          "gamma(mean=1.25,cv=1.5)",
          "gamma(mean=1,cv=4)",
          "gamma(mean=1e6,cv=0.0001)",
          "erlang(k=30,mean=2)",
          "uniform(0.5,1.5)",
          "lognormal(mean=1,cv=2)",
          "lognormal(mean=1,cv=0.001)",
          "lognormal(mean=1e-6,cv=100)",
          "weibull(shape=0.3,scale=2)",
          "weibull(shape=1.5,scale=2)",
          "weibull(shape=200,scale=1)",
          "pareto(shape=1.1,scale=1)",
          "pareto(shape=40,scale=0.9)",
          "geom(mean=3,min=1)",
          "geom(mean=1e9)",
          "negbin(mean=100,cv=0.5)",
          "negbin(mean=5,cv=3)",
          "poisson(mean=0.01)",
          "poisson(mean=7)",
          "poisson(mean=1e6)",
          "binom(n=3,p=0.5)",
          "binom(n=1000,p=0.99)"};
}

std::vector<std::string> all_laws() {
  std::vector<std::string> laws = unimodal_laws();
  laws.insert(laws.end(),
              {"det(0.3)", "pmf(4:0.4,8:0.5,20:0.1)", "du(1,1000)", "hyperexp(mean=1,cv=4)",
               "mix(0.999:exp(mean=1e-9),0.001:exp(mean=1e9))",
               "mix(0.3:det(0),0.2:poisson(mean=3),0.49:gamma(mean=2,cv=2),0.01:uniform(5,9))"});
  return laws;
}

std::vector<double> draw(const Sampler& sampler, std::size_t blocks) {
  Streams streams(2024, Purpose::kernel, 0);
  Variates variates(sampler, streams);
  std::vector<double> values;
  for (Block block; blocks > 0; --blocks) {
    variates.fill(block);
    values.insert(values.end(), block.begin(), block.end());
  }
  return values;
}

std::vector<double> cut_points(const Law& law, double least_chance) {
  std::set<double> points;
  for (int i = 1; i < 32; ++i) points.insert(law.quantile(i / 32.0));
  for (int halvings = 6; std::ldexp(1, -halvings) > least_chance; ++halvings) {
    points.insert(
        {law.quantile(std::ldexp(1, -halvings)), law.tail_quantile(std::ldexp(1, -halvings))});
  }
  return {points.begin(), points.end()};
}

/// Pearson's test, at a level of about 1e-7.
template <class Cdf>
void check_fit(const std::vector<double>& values, const std::vector<double>& points, Cdf cdf) {
  std::vector<double> counts(points.size() + 1);
  const double* const first = points.data();
  for (const double x : values) {
    ++counts[static_cast<std::size_t>(std::lower_bound(first, first + points.size(), x) - first)];
  }
  double statistic = 0;
  double below = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const double up_to = i < points.size() ? cdf(points[i]) : 1;
    const double expected = (up_to - below) * static_cast<double>(values.size());
    statistic += std::pow(counts[i] - expected, 2) / std::max(expected, 5.0);
    below = up_to;
  }
  const auto freedom = static_cast<double>(points.size());
  CHECK(statistic < freedom + 5.5 * std::sqrt(2 * freedom) + 20);
}

TEST_CASE("every sampler fits its law, with the same bits on every instruction set") {
  const auto targets = runnable_targets();
  REQUIRE((targets.back() & (HWY_EMU128 | HWY_SCALAR)) != 0);
  const std::string text = GENERATE(from_range(all_laws()));
  CAPTURE(text);
  const Law law = parse_law(text);
  const Sampler sampler(law);
  const std::vector<double> values = draw(sampler, 256);
  check_fit(values, cut_points(law, 5e-4), [&](double x) { return law.cdf(x); });
  on_every_target([&] { CHECK((draw(sampler, 256) == values)); });
}

/// The part of P(X > x) that the layers supply, by their geometry.
double layers_above(const Layers& layers, double x) {
  const double offset =
      layers.step == 0 ? x - layers.origin : std::floor((x - layers.origin) / layers.step) + 1;
  double total = 0;
  for (const double extent : layers.extents) {
    if (extent == Layers::miss) continue;
    const double share = std::clamp(offset * Layers::stretch / extent, 0.0, 1.0);
    total += extent > 0 ? 1 - share : share;
  }
  return total / static_cast<double>(layers.extents.size());
}

double miss_chance(const Layers& layers) {
  return static_cast<double>(std::ranges::count(layers.extents, Layers::miss)) /
         static_cast<double>(layers.extents.size());
}

TEST_CASE("the remainder is just what the layers leave of the law") {
  // It holds under 1% of the mass, so this is as sharp as millions of ordinary draws.
  const std::string text = GENERATE(from_range(unimodal_laws()));
  CAPTURE(text);
  const Law law = parse_law(text);
  const Ziggurat ziggurat(unimodal(law.components()[0].family), 2048);
  const double missed = miss_chance(ziggurat.layers());
  CHECK(missed < 0.04);
  if (missed == 0) {
    CHECK_THAT(layers_above(ziggurat.layers(), law.mean()), WithinRel(law.tail(law.mean()), 1e-12));
    return;
  }
  Xoshiro generator = Streams(5, Purpose::kernel, 0).scalar;
  std::vector<double> values(100'000);
  values.resize(ziggurat.draw_remainder(generator, values));
  CHECK(values.size() > 30'000);
  check_fit(values, cut_points(law, 1e-5), [&](double x) {
    return 1 - (law.tail(x) - layers_above(ziggurat.layers(), x)) / missed;
  });
}

/// The exact chance of each value of an alias table, and a word that picks it.
std::vector<std::pair<double, std::uint64_t>> outcomes_of(const Alias<std::uint32_t>& alias) {
  std::vector<std::pair<double, std::uint64_t>> outcomes(alias.columns());
  const std::uint64_t span = (std::uint64_t{1} << 63) / alias.columns() * 2;
  for (std::uint64_t column = 0; column < alias.columns(); ++column) {
    const std::uint64_t first = column * span;
    std::uint64_t same = 0;
    for (std::uint64_t step = span / 2; step > 0; step /= 2) {
      if (alias(first + same + step) == alias(first)) same += step;
    }
    for (const auto& [word, words] :
         {std::pair(first, same + 1), std::pair(first + span - 1, span - same - 1)}) {
      outcomes[alias(word)].first += static_cast<double>(words) * 0x1p-64;
      outcomes[alias(word)].second = word;
    }
  }
  return outcomes;
}

TEST_CASE("an alias table keeps tiny probabilities") {
  const std::vector<double> weights{0.7, 1e-15, 0, 0.2, 1e-9, 0.1 - 1e-9};
  const auto outcomes = outcomes_of(index_alias(weights));
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    const double weight = i < weights.size() ? weights[i] : 0;
    CHECK_THAT(outcomes[i].first, WithinAbs(weight, 0x1p-63 + 1e-14 * weight));
  }
}

/// The remainder's law as weighted values. Forcing the first word of a trial reaches boxes that
/// chance never would.
std::vector<std::pair<double, double>> weighted_remainder(const Ziggurat& ziggurat, double low,
                                                          double high) {
  Xoshiro source = Streams(6, Purpose::kernel, 0).scalar;
  const auto accepted = [&](std::uint64_t word, int trials) {
    std::vector<double> values;
    for (double value = 0; trials > 0; --trials) {
      Xoshiro forced{{source(), source(), source(), 0}};
      forced.state[3] = word - forced.state[0];
      if (ziggurat.draw_remainder(forced, {&value, 1}) == 1) values.push_back(value);
    }
    return values;
  };
  std::vector<std::pair<double, double>> weighted;
  double total = 0;
  for (const auto& [chance, word] : outcomes_of(ziggurat.box_choice())) {
    if (chance == 0) continue;
    const bool is_far =
        std::ranges::any_of(accepted(word, 8), [&](double x) { return x <= low || x > high; });
    const int trials = is_far ? 200 : 2 + static_cast<int>(1e4 * chance);
    for (const double value : accepted(word, trials)) {
      weighted.emplace_back(value, chance / trials);
      total += chance / trials;
    }
  }
  for (auto& [value, weight] : weighted) weight *= miss_chance(ziggurat.layers()) / total;
  return weighted;
}

TEST_CASE("far tails have their mass, down to 1e-18", "[slow]") {
  const std::string text = GENERATE(from_range(unimodal_laws()));
  CAPTURE(text);
  const Law law = parse_law(text);
  const Ziggurat ziggurat(unimodal(law.components()[0].family), 2048);
  if (miss_chance(ziggurat.layers()) == 0) return;
  // Where a law starts with a cliff, a pole or an atom, it has no lower tail.
  const bool has_lower_tail = law.quantile(1e-18) > law.lowest() + 1e-9 * law.quantile(0.5);
  const auto weighted = weighted_remainder(ziggurat, has_lower_tail ? law.quantile(1e-5) : -1,
                                           law.tail_quantile(1e-5));
  const auto mass = [&](auto holds) {
    double sum = 0;
    for (const auto& [value, weight] : weighted) sum += holds(value) ? weight : 0;
    return sum;
  };
  for (const double chance : {1e-6, 1e-12, 1e-18}) {
    CAPTURE(chance);
    if (const double x = law.tail_quantile(chance); law.tail(x) > 1e-19) {
      CHECK_THAT(mass([&](double value) { return value > x; }), WithinRel(law.tail(x), 0.2));
    }
    if (const double x = law.quantile(chance); has_lower_tail) {
      CHECK_THAT(mass([&](double value) { return value <= x; }), WithinRel(law.cdf(x), 0.2));
    }
  }
}

TEST_CASE("extreme words stay within the law, and every miss is noticed") {
  const std::string text = GENERATE(from_range(unimodal_laws()));
  CAPTURE(text);
  const Law law = parse_law(text);
  const Ziggurat ziggurat(unimodal(law.components()[0].family), block_size / 2);
  const Layers& layers = ziggurat.layers();
  on_every_target([&] {
    Streams streams(1, Purpose::kernel, 0);
    for (std::uint64_t i = 0; i < block_size; ++i) {
      streams.words[i] = i / 2 << 57 | (i % 2 == 0 ? 1 : ~std::uint64_t{0} >> 7);
    }
    Block values;
    Misses misses;
    routines().draw_layers(layers, streams, values, misses);
    std::vector<std::uint16_t> missed;
    int strays = 0;
    for (std::size_t i = 0; i < block_size; ++i) {
      if (layers.extents[i / 2] == Layers::miss) {
        missed.push_back(static_cast<std::uint16_t>(i));
      } else if (!(values[i] >= law.lowest() && values[i] <= law.highest())) {
        ++strays;
      }
    }
    CHECK(strays == 0);
    CHECK(std::ranges::equal(missed, std::span(misses.places.data(), misses.count)));
  });
}

TEST_CASE("a tilted sampler fits the tilted law") {
  const auto [text, s] = GENERATE(table<std::string, double>(
      {{"uniform(0.5,1.5)", 7},
       {"uniform(0,5)", -2},
       {"lognormal(mean=1.25,cv=0.3)", -20},
       {"weibull(shape=2,scale=1)", 6},
       {"weibull(shape=3,scale=1)", -9},
       {"weibull(shape=0.5,scale=1)", -1},
       {"pareto(shape=1.5,scale=1)", -0.4},
       {"negbin(mean=5,cv=0.8)", 0.2},
       {"binom(n=20,p=0.1)", 2},
       {"hyperexp(mean=1,cv=2)", 0.1},
       {"mix(0.6:du(0,4),0.3:poisson(mean=2),0.1:gamma(mean=1,cv=2))", -0.7}}));
  CAPTURE(text, s);
  const Law law = parse_law(text);
  const double tilt = s;
  const std::vector<double> values = draw(Sampler(crossq::sim::rare::tilted(law, s), {}), 256);
  const std::set<double> points(values.end() - 12, values.end());
  const auto mass_up_to = [&](double x) {
    return law.expect([&](double y) { return y <= x ? std::exp(tilt * y) : 0; }, {&x, 1}).value;
  };
  check_fit(values, {points.begin(), points.end()},
            [&](double x) { return mass_up_to(x) / std::exp(law.log_mgf(tilt)); });
}

}  // namespace vector_sampler_test
