#include "crossq/io/customer_log.hpp"

#include <limits>
#include <random>

#include "io/read/trace_helpers.hpp"

namespace crossq::io::testing::customer_log_test {

std::string logged(const std::vector<sim::Customer>& customers) {
  const ScratchFolder folder;
  OutputFile file(folder.path() / "log.csv", {});
  const sim::CustomerSink sink = customer_log(file);
  for (const sim::Customer& customer : customers) sink(customer);
  file.commit();
  return folder.read("log.csv");
}

TEST_CASE("a customer log has a row for everyone, and replays without the lost") {
  constexpr double never = std::numeric_limits<double>::quiet_NaN();
  const std::string text = logged({{0, 0, 0.3, 0, 0.3, 1, false},
                                   {0.1, 0.1, 0, never, never, 0, true},
                                   {0.1 + 0.2, 0.2, 1, 0.1 + 0.2, 1.3, 2, false}});
  CHECK(text ==
        "arrival,start,departure,batch,lost,service,gap\n0,0,0.3,1,0,0.3,0\n0.1,,,,1,0,0.1\n"
        "0.30000000000000004,0.30000000000000004,1.3,2,0,1,0.2\n");
  CHECK_THAT(warnings_of(check_trace(text, {}, {0.3}, {0.3, 1})), has_text("1 lost"));
  check_trace(text, {{"room", "0"}}, {0.1, 0.2}, {0.3, 0, 1});
}

TEST_CASE("a customer log from which rows were removed goes by its arrival times") {
  check_trace(logged({{0, 0, 1, 0, 1, 1, false}, {5, 2, 1, 5, 6, 3, false}}), {}, {5}, {1, 1});
}

TEST_CASE("a customer log gives back every gap and service time to the last bit") {
  const std::uint64_t seed = GENERATE(1, 2);
  INFO("seed " << seed);
  std::mt19937_64 random(seed);
  std::exponential_distribution<double> draw(1);
  std::vector<sim::Customer> customers;
  model::Trace expected;
  double clock = 0;
  for (std::int64_t i = 1; i <= 3000; ++i) {
    const double gap = i == 1 ? 0 : draw(random);
    const double service = draw(random);
    clock += gap;
    customers.push_back({clock, gap, service, clock, clock + service, i, false});
    expected.rows.push_back({gap, service});
  }
  const model::Trace trace = trace_from(logged(customers)).trace;
  CHECK((trace.gaps() == expected.gaps()));
  CHECK((trace.services() == expected.services()));
}

}  // namespace crossq::io::testing::customer_log_test
