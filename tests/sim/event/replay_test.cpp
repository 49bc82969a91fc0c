#include "crossq/sim/replay.hpp"

#include <cmath>
#include <deque>
#include <fstream>
#include <random>

#include "../queues.hpp"
#include "event/binner.hpp"
#include "support/public_traces.hpp"
#include "vector/kernel.hpp"

namespace crossq::sim::testing::replays {

std::vector<Customer> customers_of(const model::Trace& trace, ReplayOptions options) {
  std::vector<Customer> customers;
  options.on_customer = [&](const Customer& customer) { customers.push_back(customer); };
  replay(trace.stream(), {}, options);
  return customers;
}

model::Trace trace_of(const std::vector<Customer>& customers) {
  model::Trace trace;
  for (const Customer& customer : customers) trace.rows.push_back({customer.gap, customer.service});
  return trace;
}

/// Each row's wait in whole numbers, straight from the rules; −1 if it is never served.
std::vector<long> reference_waits(const std::vector<std::pair<long, long>>& rows,
                                  const ReplayOptions& rules) {
  std::vector<long> waits(rows.size(), -1);
  std::deque<std::pair<std::size_t, long>> line;
  std::optional<long> busy_until;
  const auto try_to_start = [&](long now) {
    busy_until.reset();
    if (std::ssize(line) < rules.threshold) return;
    busy_until = now + rows[line.front().first].second;
    for (std::int64_t i = 0; i < rules.batch && !line.empty(); ++i, line.pop_front()) {
      waits[line.front().first] = now - line.front().second;
    }
  };
  long now = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    now += i == 0 ? 0 : rows[i].first;
    while (busy_until && *busy_until <= now) try_to_start(*busy_until);
    if (!busy_until || !rules.room || std::ssize(line) < *rules.room) line.emplace_back(i, now);
    if (!busy_until) try_to_start(now);
  }
  while (busy_until) try_to_start(*busy_until);
  return waits;
}

TEST_CASE("a replay of decimals has the ties of exact arithmetic") {
  const auto seed = GENERATE(range(1U, 25U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  const auto up_to = [&](long most) {
    return static_cast<long>(random() % static_cast<unsigned>(most + 1));
  };
  ReplayOptions rules;
  if (seed % 3 == 0) rules.batch = 1 + up_to(4), rules.threshold = 1 + up_to(rules.batch - 1);
  if (seed % 2 == 0) rules.room = rules.threshold + up_to(5) - (rules.batch == 1 ? 1 : 0);
  const long longest = rules.batch * (2 + up_to(2));
  std::vector<std::pair<long, long>> rows;
  model::Trace trace;
  for (int i = 0; i < 3000; ++i) {
    const long gap = 6 * up_to(3);
    const long size = up_to(longest);
    rows.emplace_back(gap, 6 * size);
    trace.rows.push_back({static_cast<double>(gap) / 1e4, static_cast<double>(size) * 0.0006});
  }

  const std::vector<long> waits = reference_waits(rows, rules);
  const std::vector<Customer> customers = customers_of(trace, rules);
  REQUIRE(customers.size() == waits.size());
  std::vector<long> found;
  found.reserve(customers.size());
  for (const Customer& c : customers)
    found.push_back(c.batch == 0 ? -1 : std::lround((c.start - c.arrival) * 1e4));
  CHECK(found == waits);

  std::vector<long> served = waits;
  std::erase(served, -1);
  std::ranges::sort(served);
  const auto share_above = [&](long t) {
    return static_cast<double>(served.end() - std::ranges::upper_bound(served, t)) /
           static_cast<double>(served.size());
  };
  // Asking for a count sends a plain queue through the event engine.
  model::Query query{{level("0.0018")}, {level("0.75")}};
  if (seed % 4 == 1) query.distributions = {model::Distribution::system_size};
  const Replay result = replay(trace.stream(), query, rules);
  CHECK(result.metrics.at("wait.probability") == share_above(0));
  CHECK(result.metrics.at("wait.tail(0.0018)") == share_above(18));
  CHECK(result.metrics.at("wait.quantile(0.75)") ==
        static_cast<double>(served[(3 * served.size() + 3) / 4 - 1]) / 1e4);
  CHECK(result.lost + result.unserved == std::ssize(waits) - std::ssize(served));
  CHECK_THAT(replay_mean_wait(trace, rules), WithinRel(result.metrics.at("wait.mean"), 1e-12));
}

// By hand: waits 0, 0.1, 0, 0; the third arrival meets a completion; one idle period of 0.6.
TEST_CASE("a small trace gives every metric, with or without counts") {
  const model::Trace trace{{{0, 0.1}, {0, 0.2}, {0.3, 0.4}, {1, 0.3}}};
  model::Query query;
  if (GENERATE(false, true)) query.distributions = {model::Distribution::queue_length};
  const Replay result = replay(trace.stream(), query);
  const std::map<std::string, double> expected{{"wait.mean", 0.025},
                                               {"wait.probability", 0.25},
                                               {"wait.mean_if_waiting", 0.1},
                                               {"sojourn.mean", 0.275},
                                               {"utilization", 1 / 1.6},
                                               {"idle.mean", 0.6},
                                               {"idle.probability", 1.0 / 3},
                                               {"queue_length.mean", 0.1 / 1.6},
                                               {"system_size.mean", 1.1 / 1.6},
                                               {"wait.sd", std::sqrt(0.001875)},
                                               {"interdeparture.cv", std::sqrt(0.26 / 3) / 0.5}};
  for (const auto& [name, value] : expected) {
    CAPTURE(name);
    CHECK_THAT(result.metrics.at(name), WithinRel(value, 1e-12));
  }
  CHECK(result.distributions.at(model::Distribution::wait).x == std::vector{0.0, 0.1});
  CHECK(result.distributions.at(model::Distribution::wait).cdf == std::vector{0.75, 1.0});
  CHECK_THAT(result.path.work[3], WithinRel(0.3, 1e-12));
}

// The n-th of these customers waits n − 1 tenths.
TEST_CASE("a long overloaded trace streams, with quantiles to a stated resolution", "[slow]") {
  std::size_t left = 1'200'000;
  const model::TraceStream stream = [&](std::span<model::TraceRow> block) {
    const std::size_t count = std::min(left, block.size());
    std::ranges::fill(block, model::TraceRow{0.1, 0.2});
    left -= count;
    return count;
  };
  const Replay result = replay(stream, {{level("90000.1")}, {level("0.5")}});
  CHECK_THAT(result.metrics.at("wait.mean"), WithinRel(59999.95, 1e-11));
  CHECK(result.metrics.at("wait.tail(90000.1)") == 299'998.0 / 1'200'000);
  CHECK_THAT(result.metrics.at("wait.quantile(0.5)"), WithinRel(59999.9, 1e-4));
  CHECK(result.warnings.size() == 1);
}

TEST_CASE("a bad or empty trace is refused") {
  CHECK_THROWS_WITH(replay(model::Trace{{{0, 1}, {-1, 1}}}.stream()), has_text("row 2"));
  CHECK_THROWS_WITH(replay(model::Trace{}.stream()), has_text("no rows"));
}

// Leemis and Park print 18.59; the further digits are from a separate script.
TEST_CASE("the textbook's trace gives the textbook's wait") {
  const auto path = public_trace("ssq1.dat");
  if (!path) return;
  model::Trace trace;
  std::ifstream file(*path);
  for (double before = 0, time = 0, service = 0; file >> time >> service; before = time) {
    trace.rows.push_back({trace.rows.empty() ? 0 : time - before, service});
  }
  CHECK_THAT(replay_mean_wait(trace), WithinAbs(18.593993, 1e-6));
}

TEST_CASE("a simulation's log is one run, and replays to the same fates") {
  const auto queue =
      GENERATE(queue_of("exp(rate=0.9)", "exp(mean=1)"),
               queue_of("pmf(0:0.2,0.1:0.4,0.3:0.4)", "pmf(0.3:0.5,0.7:0.5)", 2, 3, 4),
               queue_of("det(0.1)", "mix(0.5:det(0.2),0.5:exp(mean=0.1))", 1, 1, 2));
  std::vector<Customer> log;
  Options options = GENERATE(fixed(3000), Options{.precision = 0.5});
  if (!options.customers && queue.is_plain()) return;
  options.on_customer = [&](const Customer& customer) { log.push_back(customer); };
  const Estimates found = simulate(queue, {}, options);
  REQUIRE(std::ssize(log) == found.run.customers + found.run.warm_up);
  const ReplayOptions rules{queue.threshold, queue.batch, queue.room};
  const auto is_alike = [](const Customer& a, const Customer& b) {
    return a.lost == b.lost && a.batch == b.batch &&
           (a.batch == 0 || std::abs(a.start - b.start) < 1e-8);
  };
  CHECK(std::ranges::equal(log, customers_of(trace_of(log), rules), is_alike));
  if (found.run.warm_up == 0) {
    CHECK_THAT(replay_mean_wait(trace_of(log), rules),
               WithinRel(found.metrics.at("wait.mean").value, 1e-9));
  }
}

TEST_CASE("the event engine and the vector kernel give each customer the same wait") {
  const auto queue = GENERATE(queue_of("exp(rate=0.95)", "gamma(mean=1,cv=2)"),
                              queue_of("pmf(0.1:0.5,0.4:0.5)", "pmf(0.2:0.7,0.3:0.3)"));
  std::vector<double> gaps;
  std::vector<double> services;
  std::vector<double> waits;
  Options options = fixed(5000);
  options.on_customer = [&](const Customer& customer) {
    if (!waits.empty()) gaps.push_back(customer.gap);
    services.push_back(customer.service);
    waits.push_back(customer.start - customer.arrival);
  };
  simulate(queue, {}, options);
  waits.pop_back();
  const auto lane = kernel::Kernel(queue.arrival, queue.service).replay(gaps, services);
  CHECK(std::ranges::equal(waits, lane.waits,
                           [](double a, double b) { return std::abs(a - b) < 1e-9; }));
  CHECK(lane.sums.waiting == std::ranges::count_if(waits, [](double wait) { return wait > 0; }));
}

TEST_CASE("the binner agrees with a binary search") {
  const auto seed = GENERATE(range(1U, 10U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  std::lognormal_distribution<double> spread(0, seed * seed / 4.0);
  std::vector<double> edges{-1, 0};
  for (unsigned i = 1; i < seed * seed * seed; ++i) edges.push_back(spread(random));
  std::ranges::sort(edges);
  std::vector<double> probes(edges.begin() + 1, edges.end());
  for (int i = 0; i < 1000; ++i) probes.push_back(spread(random));
  const event::Binner binner(edges);
  CHECK(std::ranges::all_of(probes, [&](double x) {
    return binner(x) ==
           static_cast<std::size_t>(std::ranges::lower_bound(edges, x) - edges.begin());
  }));
}

}  // namespace crossq::sim::testing::replays
