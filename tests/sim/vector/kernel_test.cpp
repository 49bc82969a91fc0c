#include "vector/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "crossq/model/parse_law.hpp"
#include "crossq/sim/simulate.hpp"
#include "support/catch.hpp"
#include "targets.hpp"

namespace vector_kernel_test {

using namespace crossq::sim::kernel;
using crossq::model::parse_law;

Kernel kernel_for(const std::string& arrival, const std::string& service) {
  return {parse_law(arrival), parse_law(service)};
}

double total_of(const std::vector<std::int64_t>& counts) {
  return static_cast<double>(std::accumulate(counts.begin(), counts.end(), std::int64_t{0}));
}

std::vector<LaneSums> run_units(const Kernel& kernel, Work work, std::uint64_t units) {
  std::vector<LaneSums> all;
  for (work.unit = 0; work.unit < units; ++work.unit) {
    const UnitSums sums = kernel.run(work).value();
    all.insert(all.end(), sums.begin(), sums.end());
  }
  return all;
}

/// The ratio of two sums over the lanes must lie within five standard errors of `expected`.
template <class Top, class Bottom = std::int64_t LaneSums::*>
void check_ratio(const std::vector<LaneSums>& all, double expected, Top top,
                 Bottom bottom = &LaneSums::customers) {
  double residual = 0;
  double squares = 0;
  double size = 0;
  for (const LaneSums& lane : all) {
    const double part = expected * static_cast<double>(std::invoke(bottom, lane));
    const double excess = static_cast<double>(std::invoke(top, lane)) - part;
    residual += excess;
    squares += excess * excess;
    size += part;
  }
  CAPTURE(expected, residual / size);
  CHECK(std::abs(residual) <= 5 * std::sqrt(squares));
  CHECK(std::abs(residual) < 0.03 * size);
}

TEST_CASE("a replay matches clocks kept in whole tenths") {
  const auto seed = GENERATE(1U, 2U, 3U);
  CAPTURE(seed);
  std::mt19937 random(seed);
  std::vector<double> gaps;
  std::vector<double> services;
  std::vector<double> waits;
  LaneSums expected;
  std::int64_t arrival = 0;
  std::int64_t departure = 0;
  const std::size_t count = 300 + seed;
  for (std::size_t n = 0; n <= count; ++n) {
    const auto service = static_cast<std::int64_t>(random() % 7);
    const std::int64_t start = std::max(arrival, departure);
    services.push_back(static_cast<double>(service) / 10);
    if (n > 0) {
      expected.cycles += start == arrival ? 1 : 0;
      expected.idle_periods += arrival > departure ? 1 : 0;
      expected.idle_time += static_cast<double>(start - departure) / 10;
      const double spacing = static_cast<double>(start + service - departure) / 10;
      expected.interdepartures += spacing;
      expected.squared_interdepartures += spacing * spacing;
    }
    expected.complete = start == arrival;
    departure = start + service;
    if (n == count) break;
    waits.push_back(static_cast<double>(start - arrival) / 10);
    const auto gap = static_cast<std::int64_t>(random() % 8);
    gaps.push_back(static_cast<double>(gap) / 10);
    arrival += gap;
  }

  const Kernel kernel = kernel_for("pmf(0.1:0.5,0.7:0.5)", "pmf(0.2:0.5,0.3:0.5)");
  const WaitGrid grid =
      seed == 1 ? kernel.grid_at({0, 0.3, 0.35, 0.7}) : kernel.graded_grid(0.01, 1.5, 2 << seed);
  const auto above = [&](double t) {
    return std::ranges::count_if(waits, [=](double w) { return w > t; });
  };
  on_every_target([&] {
    const auto [replayed, sums] =
        kernel.replay(gaps, services, {.tails = {0.3, 0.25}, .grid = grid});
    CHECK(replayed == waits);
    CHECK(sums.customers == static_cast<std::int64_t>(count));
    CHECK(sums.cycles == expected.cycles);
    CHECK(sums.complete == expected.complete);
    CHECK(sums.idle_periods == expected.idle_periods);
    CHECK(sums.waiting == above(0));
    CHECK(sums.above == std::vector<std::int64_t>{above(0.3), above(0.25)});
    for (const auto& [sum, exact] :
         {std::pair(sums.gaps, static_cast<double>(arrival) / 10),
          {sums.services, std::accumulate(services.begin(), services.end() - 1, 0.0)},
          {sums.waits, std::accumulate(waits.begin(), waits.end(), 0.0)},
          {sums.squared_waits, std::inner_product(waits.begin(), waits.end(), waits.begin(), 0.0)},
          {sums.idle_time, expected.idle_time},
          {sums.interdepartures, expected.interdepartures},
          {sums.squared_interdepartures, expected.squared_interdepartures}}) {
      CHECK_THAT(sum, WithinRel(exact, 1e-12));
    }
    std::int64_t left = sums.customers;
    for (std::size_t k = 0; k < grid.points.size(); ++k) {
      left -= sums.histogram[k];
      CHECK(left == above(grid.points[k]));
    }
    CHECK(left == sums.histogram.back());
  });
}

TEST_CASE("the kernel and the event engine give each customer the same wait") {
  const auto [arrival, service] = GENERATE(
      std::pair<const char*, const char*>("gamma(mean=1.1,cv=1.5)", "lognormal(mean=1,cv=0.7)"),
      std::pair<const char*, const char*>("pmf(0.1:0.3,0.7:0.7)", "pmf(0.2:0.5,0.6:0.5)"));
  CAPTURE(arrival, service);
  std::vector<crossq::sim::Customer> log;
  crossq::sim::simulate(
      {parse_law(arrival), parse_law(service)}, {},
      {.customers = 3000, .on_customer = [&](const auto& customer) { log.push_back(customer); }});
  REQUIRE(log.size() >= 3000);
  std::vector<double> gaps;
  std::vector<double> services{log[0].service};
  for (const auto& customer : std::span(log).subspan(1)) {
    gaps.push_back(customer.gap);
    services.push_back(customer.service);
  }
  on_every_target([&, kernel = kernel_for(arrival, service)] {
    const std::vector<double> waits = kernel.replay(gaps, services).waits;
    double furthest = 0;
    for (std::size_t n = 0; n < waits.size(); ++n) {
      furthest = std::max(furthest, std::abs(waits[n] - (log[n].start - log[n].arrival)));
    }
    CHECK(furthest < 1e-9);
  });
}

TEST_CASE("a graded grid bins as a search would, and a tiny wait is not none") {
  const Kernel kernel = kernel_for("exp(mean=2)", "exp(mean=1)");
  const WaitGrid graded = kernel.graded_grid(0.3, 4, 4);
  CHECK(graded.points == std::vector<double>{0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4});
  const UnitSums quick = kernel.run({.customers = 500, .grid = graded}).value();
  const UnitSums slow =
      kernel.run({.customers = 500, .grid = kernel.grid_at(graded.points)}).value();
  for (std::size_t i = 0; i < lanes; ++i) CHECK(quick[i].histogram == slow[i].histogram);

  const auto counts =
      kernel.replay(std::vector{0.0, 1.0}, std::vector{1e-40, 0.0, 0.0}, {.grid = graded})
          .sums.histogram;
  CHECK(counts[0] == 1);
  CHECK(counts[1] == 1);
}

TEST_CASE("lanes end with their cycles, or together at an exact total") {
  const Kernel kernel = kernel_for("exp(rate=0.95)", "exp(rate=1)");
  for (const LaneSums& lane : run_units(kernel, {.customers = 100}, 1)) {
    CHECK(lane.complete);
    CHECK(lane.customers >= 100);
  }
  for (const std::int64_t total : {0, 1, 64, 200, 333, 1000, 2047}) {
    CAPTURE(total);
    std::int64_t served = 0;
    for (const LaneSums& lane :
         run_units(kernel, {.customers = 128, .total = total, .grid = kernel.grid_at({0})}, 1)) {
      served += lane.customers;
      CHECK((lane.complete || served == total));
      CHECK(lane.histogram == std::vector{lane.customers - lane.waiting, lane.waiting});
    }
    CHECK(served == total);
  }
}

TEST_CASE("a unit depends on its seed and index alone") {
  const Kernel kernel =
      kernel_for("gamma(mean=1.25,cv=1.5)", "mix(0.5:det(1),0.5:lognormal(mean=1,cv=1))");
  const auto waits_of = [&](const Work& work) {
    std::vector<double> sums;
    for (const LaneSums& lane : run_units(kernel, work, 2)) sums.push_back(lane.waits);
    return sums;
  };
  std::vector<double> sums = waits_of({.seed = 4, .customers = 1000});
  on_every_target([&] {
    CHECK(waits_of({.seed = 4,
                    .customers = 1000,
                    .tails = {2},
                    .grid = kernel.grid_at({1}),
                    .stride = 8}) == sums);
  });
  CHECK(waits_of({.seed = 5, .customers = 1000}) != sums);
  std::ranges::sort(sums);
  CHECK(std::ranges::adjacent_find(sums) == sums.end());
}

TEST_CASE("a unit can be abandoned, even within a cycle that never ends") {
  const auto stop = [] { return true; };
  CHECK_FALSE(
      kernel_for("exp(mean=2)", "exp(mean=1)").run({.customers = std::int64_t{1} << 50}, stop));
  CHECK_FALSE(kernel_for("det(1)", "det(2)").run({}, stop));
}

TEST_CASE("M/M/1 gives its closed forms, however short the lanes") {
  const Kernel kernel = kernel_for("exp(rate=0.5)", "exp(rate=1)");
  const std::int64_t customers = GENERATE(70, 4096);
  const auto all = run_units(kernel,
                             {.seed = 3,
                              .customers = customers,
                              .tails = {3},
                              .grid = kernel.graded_grid(1, 2, 2),
                              .stride = 4},
                             customers == 70 ? 1000 : 16);
  check_ratio(all, 1, &LaneSums::waits);
  check_ratio(all, 4, &LaneSums::squared_waits);
  check_ratio(all, 0.5, &LaneSums::waiting);
  check_ratio(all, 0.5, &LaneSums::services, &LaneSums::gaps);
  check_ratio(all, 2, &LaneSums::idle_time, &LaneSums::idle_periods);
  check_ratio(all, 8, &LaneSums::squared_interdepartures);  // by Burke's theorem
  check_ratio(all, 0.5 * std::exp(-1.5), [](const LaneSums& lane) { return lane.above[0]; });
  check_ratio(all, 0.25, [](const LaneSums& lane) { return total_of(lane.histogram); });
  check_ratio(all, 0.25 * 0.5 * std::exp(-1),
              [](const LaneSums& lane) { return lane.histogram.back(); });
}

TEST_CASE("decimal ties are exact") {
  // From the roots of the polynomial, at 60 digits.
  const auto all = run_units(kernel_for("pmf(0.1:0.3,0.7:0.7)", "pmf(0.2:0.5,0.6:0.5)"),
                             {.customers = 4096}, 16);
  check_ratio(all, 0.333005591818088, &LaneSums::waits);
  check_ratio(all, 0.526735654810105, &LaneSums::waiting);
  check_ratio(all, 0.403184014446507, &LaneSums::idle_periods);
}

}  // namespace vector_kernel_test
