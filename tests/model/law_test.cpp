#include <cmath>
#include <numbers>
#include <random>

#include "crossq/model/error.hpp"
#include "crossq/model/parse_law.hpp"
#include "support/catch.hpp"

namespace law_test {
using namespace crossq::model;

const std::vector<std::string> one_of_each = {
    "det(2.5)",
    "exp(rate=4)",
    "erlang(k=3,mean=2)",
    "gamma(mean=1,cv=4)",
    "gamma(mean=1,cv=0.01)",
    "hyperexp(mean=2,cv=3)",
    "uniform(1,4)",
    "lognormal(mean=1,cv=2)",
    "weibull(shape=0.6,scale=2)",
    "weibull(shape=3,scale=2)",
    "pareto(shape=5.5,scale=2)",
    "pmf(0:0.25,0.1:0.25,7:0.5)",
    "du(2,11)",
    "geom(mean=4,min=1)",
    "poisson(mean=800)",
    "binom(n=3,p=0.3)",
    "negbin(mean=5,cv=1.5)",
    "mix(0.2:det(1),0.3:exp(mean=2),0.5:poisson(mean=3))"};

TEST_CASE("means and variances are those of the textbook formulas") {
  const auto [text, mean, variance] = GENERATE(table<std::string, double, double>({
      {"det(1/3)", 1.0 / 3, 0},
      {"exp(rate=4)", 0.25, 0.0625},
      {"erlang(k=4,mean=2)", 2, 1},
      {"erlang(k=4,rate=2)", 2, 1},
      {"gamma(shape=3,scale=2)", 6, 12},
      {"gamma(mean=3,sd=2)", 3, 4},
      {"gamma(mean=3,cv=0)", 3, 0},
      {"hyperexp(mean=2,cv=3)", 2, 36},
      {"uniform(1,4)", 2.5, 0.75},
      {"lognormal(mean=3,cv=2)", 3, 36},
      {"weibull(shape=0.5,scale=2)", 4, 80},
      {"weibull(mean=2,cv=0.5)", 2, 1},
      {"pareto(shape=3,scale=2)", 3, 3},
      {"pareto(mean=2,cv=3)", 2, 36},
      {"du(1,9)", 5, 80.0 / 12},
      {"geom(mean=4)", 4, 20},
      {"geom(mean=4,min=1)", 4, 12},
      {"geom(p=0.25,min=1)", 4, 12},
      {"poisson(mean=7)", 7, 7},
      {"binom(n=10,p=0.3)", 3, 2.1},
      {"negbin(mean=5,cv=0.5)", 5, 6.25},
      {"negbin(mean=5,cv=0.5,min=2)", 5, 6.25},
      {"0.5*poisson(4)", 2, 1},
      {" MIX( 1/2 : det(0), 1/2 : Exp(Mean = 2) ) ", 1, 3},
  }));
  CAPTURE(text);
  const Law law = parse_law(text);
  CHECK_THAT(law.mean(), WithinRel(mean, 1e-12));
  CHECK_THAT(law.variance(), WithinRel(variance, 1e-12));
}

TEST_CASE("far tails keep their digits, by the closed forms") {
  CHECK_THAT(parse_law("erlang(k=2,mean=2)").tail(300), WithinRel(301 * std::exp(-300), 1e-12));
  CHECK_THAT(parse_law("geom(mean=1)").tail(500), WithinRel(std::pow(0.5, 501), 1e-12));
  CHECK_THAT(parse_law("binom(n=90,p=0.1)").tail(89), WithinRel(1e-90, 1e-12));
  CHECK_THAT(parse_law("pareto(shape=2,scale=1)").tail(1e30), WithinRel(1e-60, 1e-12));
  CHECK_THAT(parse_law("poisson(mean=600)").cdf(0), WithinRel(std::exp(-600), 1e-11));
}

TEST_CASE("moments that do not exist are infinite") {
  const Law law = parse_law("mix(0.9:det(1),0.1:pareto(shape=2,scale=1))");
  CHECK_THAT(law.mean(), WithinRel(1.1, 1e-14));
  CHECK(std::isinf(law.variance()));
  CHECK(law.tail_index() == 2);
  CHECK(std::isinf(law.log_mgf(1e-9)));
}

TEST_CASE("closed forms agree with quadrature for every family") {
  const Law law = parse_law(GENERATE(from_range(one_of_each)));
  CAPTURE(law.text());
  const double cut = 1.1 * law.mean();
  const double breaks[] = {cut};
  for (int order = 0; order <= 4; ++order) {
    CAPTURE(order);
    const auto above = [&](double x) { return x > cut * (1 + 1e-15) ? std::pow(x, order) : 0; };
    CHECK_THAT(law.moment_above(order, cut), WithinRel(law.expect(above, breaks).value, 1e-10));
    CHECK_THAT(law.moment_above(order, cut) + law.moment_below(order, cut),
               WithinRel(law.moment(order), 1e-12));
  }
  for (const double s : {-5 / law.mean(), std::min(law.mgf_limit() / 2, 1 / law.mean())}) {
    const double direct = std::log(law.expect([&](double x) { return std::exp(s * x); }).value);
    CHECK_THAT(law.log_mgf(s), WithinAbs(direct, 1e-10));
  }
  CHECK_THAT(law.log_mgf(-1e-12 / law.mean()), WithinRel(-1e-12, 1e-9));
}

TEST_CASE("a Rayleigh law's transform far out matches its closed form") {
  // E[exp(sX)] = 1 + s·√π/2·exp(s²/4)·(1 + erf(s/2)) for shape 2 and scale 1.
  const double s = 80;
  CHECK_THAT(parse_law("weibull(shape=2,scale=1)").log_mgf(s),
             WithinRel(s * s / 4 + std::log(s * std::sqrt(std::numbers::pi)), 1e-12));
}

TEST_CASE("quantiles invert the distribution function, in any unit") {
  const unsigned seed = 20;
  std::mt19937_64 bits(seed);
  const Law law = parse_law(GENERATE(from_range(one_of_each)));
  for (int i = 0; i < 20; ++i) {
    const double p = std::uniform_real_distribution(0.01, 0.99)(bits);
    const double unit = std::exp(std::uniform_real_distribution(-12.0, 12.0)(bits));
    CAPTURE(seed, law.text(), p, unit);
    const double x = law.quantile(p);
    CHECK(law.cdf(x) >= p - 1e-12);
    CHECK(law.cdf(x * (1 - 1e-6) - 1e-300) < p);
    CHECK_THAT(law.tail_quantile(1 - p), WithinRel(x, 1e-9));
    CHECK_THAT(law.scaled(unit).cdf(x * unit), WithinRel(law.cdf(x), 1e-9));
  }
}

TEST_CASE("a law's own spelling reads back as the same law") {
  const Law named = parse_law(GENERATE(from_range(one_of_each))).scaled(0.3);
  for (const Law& law : {named, Law::mixture({{1, named}})}) {
    CAPTURE(law.text());
    CHECK_THAT(parse_law(law.text()).moment(3), WithinRel(law.moment(3), 1e-12));
  }
}

TEST_CASE("atoms of counting laws are their probabilities") {
  const Table atoms = parse_law("binom(n=3,p=0.5)").atoms();
  CHECK(atoms.values == std::vector<double>{0, 1, 2, 3});
  CHECK_THAT(atoms.probabilities[1], WithinRel(0.375, 1e-15));
  CHECK(parse_law("mix(0.5:det(3),0.5:uniform(0,4))").quantile(0.6) == 3);
  CHECK(parse_law("pmf(0.3:1)").cdf(0.7 - 0.4) == 1);
  CHECK_THROWS_AS(parse_law("geom(mean=1e9)").atoms(), NoMethodError);
}

TEST_CASE("bad laws are refused with the cause") {
  const auto [text, cause] = GENERATE(table<std::string, std::string>({
      {"gama(mean=1,cv=1)", "did you mean 'gamma'"},
      {"exp(10)", "exp(mean=10) or exp(rate=10)"},
      {"exp(mean=-1)", "mean must be positive and finite, but was -1"},
      {"exp(mean=nan)", "'nan'"},
      {"exp(rate=1/0)", "'1/0'"},
      {"exp(mean=1,rate=2)", "exp(mean=) or exp(rate=)"},
      {"gamma(mean=1,cv=-1)", "cv must be 0 or more"},
      {"gamma(mean=1,mean=2)", "twice"},
      {"hyperexp(mean=1,cv=0.5)", "at least 1"},
      {"erlang(k=2.5,mean=1)", "whole number"},
      {"negbin(mean=4,cv=0.5)", "mean*cv^2 must be above 1"},
      {"pmf(1:0.5,2:0.49)", "sum to 0.99"},
      {"pmf(1:1.5,2:-0.5)", "-0.5"},
      {"pmf(-1:1)", "a value must be 0 or more"},
      {"pmf()", "sum to 0"},
      {"mix(0.5:det(1))", "sum to 0.5"},
      {"uniform(3,1)", "at least lo"},
      {"du(1,1e12)", "at most 10000000"},
      {"det(1", "character 6"},
      {"det(1) det(2)", "nothing more"},
      {"", "a law such as"},
  }));
  CHECK_THROWS_WITH(parse_law(text), has_text(cause));
}

TEST_CASE("deep nesting is refused") {
  std::string text;
  for (int i = 0; i < 100'000; ++i) text += "mix(1:";
  CHECK_THROWS_WITH(parse_law(text), has_text("nested"));
}

TEST_CASE("probabilities rounded to six decimals are accepted") {
  CHECK_THAT(parse_law("pmf(1:0.333333,2:0.333333,3:0.333333)").mean(), WithinRel(2.0, 1e-15));
}

TEST_CASE("file names in laws may hold blanks, commas and brackets") {
  LawFile seen{};
  const Law law = parse_law("empirical(a, b (1).csv, column=time (s))", [&](const LawFile& file) {
    seen = file;
    return Table{{3, 1, 3}, {1, 2, 1}};
  });
  CHECK(seen.path == "a, b (1).csv");
  CHECK(seen.column == "time (s)");
  CHECK(law.mean() == 2);
}

}  // namespace law_test
