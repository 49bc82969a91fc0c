#include <cmath>
#include <random>

#include "crossq/model/error.hpp"
#include "crossq/model/parse_law.hpp"
#include "crossq/model/query.hpp"
#include "crossq/model/text.hpp"
#include "crossq/model/trace_summary.hpp"
#include "support/catch.hpp"

namespace queue_test {
using namespace crossq::model;

Queue queue(const char* arrival, const char* service) {
  return {parse_law(arrival), parse_law(service)};
}

TEST_CASE("the coarsest lattice is found") {
  CHECK(find_lattice(std::vector{10.0, 25.0, 0.0})->step() == 5);
  CHECK(find_lattice(std::vector{0.1, 0.7, 0.1 + 0.2})->value(3) == 0.3);
  CHECK(find_lattice(std::vector{1.0 / 3, 0.5})->step() == 1.0 / 6);
  CHECK(!find_lattice(std::vector{1.0, std::sqrt(2.0), std::sqrt(3.0), std::sqrt(5.0)}));
  CHECK(!common_lattice({parse_law("exp(mean=1)")}));
  CHECK(Lattice{1, 10}.floor(0.7 - 0.4) == 3);
  CHECK(Lattice{1, 10}.floor(0.2999999) == 2);
}

TEST_CASE("a lattice survives any change of unit") {
  const unsigned seed = 5;
  std::mt19937_64 bits(seed);
  for (int i = 0; i < 500; ++i) {
    const double unit = std::exp(std::uniform_real_distribution(-30.0, 30.0)(bits));
    const auto ticks = static_cast<double>(2 + bits() % 5000);
    CAPTURE(seed, unit, ticks);
    const auto lattice = find_lattice(std::vector{ticks * unit, (ticks + 1) * unit, 977 * unit});
    REQUIRE(lattice);
    CHECK_THAT(lattice->step(), WithinRel(unit, 1e-13));
  }
}

TEST_CASE("a steady state needs a load below 1, a finite room, or no backlog") {
  CHECK(queue("det(1)", "det(1)").has_steady_state());
  CHECK(!queue("pmf(0.1:0.5,0.5:0.5)", "pmf(0.2:0.5,0.4:0.5)").has_steady_state());
  Queue overloaded = queue("exp(rate=2)", "det(1)");
  CHECK_THROWS_AS(check_steady_state(overloaded), UnstableError);
  CHECK_NOTHROW(check(overloaded, {.transient = Transient{10}}));
  overloaded.room = 0;
  CHECK_NOTHROW(check_steady_state(overloaded));
}

TEST_CASE("the threshold fits the batch and the room") {
  CHECK_THROWS_WITH(check_discipline(5, 4, {}), has_text("--batch"));
  CHECK_THROWS_WITH(check_discipline(3, 4, 2), has_text("--room"));
  CHECK_NOTHROW(check_discipline(3, 8, 3));
}

TEST_CASE("load and notation") {
  Queue batch = queue("exp(rate=7.2)", "det(1)");
  CHECK(batch.notation() == "M/GI/1");
  batch.threshold = 3;
  batch.batch = 8;
  batch.room = 10;
  CHECK(batch.notation() == "M/GI[3,8]/1-10");
  CHECK_THAT(batch.load(), WithinRel(0.9, 1e-15));
  CHECK_THAT(with_load(batch, 0.5).arrival.mean(), WithinRel(0.25, 1e-15));
}

TEST_CASE("names of metrics and distributions") {
  CHECK(parse_metric("wait.tail(1e1)").tail->value == 10);
  CHECK(parse_metric("wait.tail(1e1)").name == "wait.tail(1e1)");
  CHECK_THROWS_WITH(parse_metric("wait.maen"), has_text("'wait.mean'"));
  for (const Distribution law : all_distributions()) CHECK(parse_distribution(name(law)) == law);
}

TEST_CASE("a trace's summary, worked by hand") {
  const TraceSummary summary = summarize({{{0, 1}, {0, 1}, {2, 1}, {0, 1}, {2, 1}}});
  CHECK(summary.span == 4);
  CHECK(summary.gaps.zeros == 2);
  CHECK(summary.gaps.cv == 1);
  CHECK(summary.gaps.autocorrelation.at(0) == -0.75);
  CHECK(summary.load == 1);
  CHECK_THROWS_WITH(summarize({{{0, 1}}}), has_text("two rows"));
  CHECK_THROWS_WITH(summarize({{{0, 1}, {-1, 1}}}), has_text("row 2"));
}

TEST_CASE("users' text cannot steer a terminal") {
  CHECK(printable("a\x1b[31m\xff\xc2\x9b é") == "a\\x1b[31m\\xff\\u009b é");
}

}  // namespace queue_test
