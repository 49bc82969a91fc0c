#include "render/numbers.hpp"

#include <cmath>
#include <limits>
#include <random>

#include "support/catch.hpp"

namespace numbers_test {

using namespace crossq::io::render;

constexpr double infinity = std::numeric_limits<double>::infinity();

// The expected texts are rounded by hand.
TEST_CASE("a computed value ends at the digit that its error reaches") {
  CHECK(rounded(1.4145002953812, 2e-15) == "1.41450029538");
  CHECK(rounded(0.5, 1e-16) == "0.5");
  CHECK(rounded(10.0000003, 4e-6) == "10.000000");
  CHECK(rounded(0.2606312, 3e-5) == "0.26063");
  CHECK(rounded(1.7349, 0.21) == "1.73");
  CHECK(rounded(123456.7, 400) == "123500");
  CHECK(rounded(9.9996, 0.004) == "10.000");
  CHECK(rounded(1.23456e-40, 4e-43) == "1.235e-40");
  CHECK(rounded(0, 1e-9) == "0");
}

TEST_CASE("an estimate is rounded to its interval") {
  CHECK(estimate({10.0213, 9.9351, 10.1075}) == "10.02 ± 0.09");
  CHECK(estimate({0.80031, 0.79911, 0.80151}) == "0.8003 ± 0.0012");
  CHECK(estimate({0, 0, 5.3e-7}) == "< 6e-7");
  CHECK(estimate({2.1, 1.52, 3.97}) == "2.1 [1.5, 4.0]");
  CHECK(estimate({2.1, 1.5, infinity}) == "2.10 [1.5, infinite]");
  CHECK(estimate({4, 4, 4}) == "4");
}

TEST_CASE("numbers that are not finite are words") {
  CHECK(rounded(infinity, 0) == "infinite");
  CHECK(number(std::nan("")) == "undefined");
  CHECK(estimate({std::nan(""), 0, infinity}) == "undefined");
  CHECK(signed_percent(infinity) == "infinite");
  CHECK(error_text(infinity) == "unknown");
}

TEST_CASE("plain numbers keep their whole part") {
  CHECK(number(0.311453718114, replay_digits) == "0.311453718");
  CHECK(number(19366.4) == "19366");
  CHECK(number(1200) == "1200");
  CHECK(number(2.5e12) == "2.5e12");
  CHECK(count(8'000'000) == "8,000,000");
  CHECK(percent(0.99) == "99%");
  CHECK(signed_percent(0.28125) == "+28.1%");
}

TEST_CASE("printed errors and ranges never promise more than is known") {
  std::mt19937_64 random(7);
  std::uniform_real_distribution<double> unit;
  for (int trial = 0; trial < 3000; ++trial) {
    const double value = std::pow(10.0, 60 * unit(random) - 45);
    const double error = value * std::pow(10.0, -16 * unit(random));
    CAPTURE(trial, value, error);
    const double printed = std::stod(rounded(value, error));
    const double stated = std::stod(printed_error({value, error}));
    REQUIRE(std::abs(printed - value) + error <= stated * (1 + 1e-8));
    REQUIRE(stated <= 10 * error + 1e-11 * value);
    if (error < 1e-12 * value) continue;
    const std::string ends = range(value - error, value + error);
    REQUIRE(std::stod(ends) <= value - error * (1 - 1e-3));
    REQUIRE(std::stod(ends.substr(ends.find(" to ") + 4)) >= value + error * (1 - 1e-3));
  }
}

}  // namespace numbers_test
