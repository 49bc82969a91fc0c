#include <atomic>

#include <fmt/ranges.h>

#include "../queues.hpp"

namespace crossq::sim::testing::control {

/// Every number of the estimates, to the last digit.
std::string spelled(const Estimates& estimates) {
  std::string text = fmt::format("{} {}\n", estimates.run.customers, estimates.run.warm_up);
  for (const auto& [name, x] : estimates.metrics) {
    text += fmt::format("{} {} {} {}\n", name, x.value, x.low, x.high);
  }
  const auto add = [&](const Band& band) {
    text += fmt::format("{} {} {} {}\n", band.x, band.value, band.low, band.high);
  };
  for (const auto& each : estimates.distributions) add(each.second);
  for (const auto& each : estimates.transient) add(each.second);
  add(estimates.convergence);
  return text;
}

/// One for each method: cycles on either engine, and batch means.
std::vector<model::Queue> kinds() {
  return {queue_of("exp(rate=0.7)", "gamma(mean=1,cv=0.5)"),
          queue_of("du(1,9)", "du(3,5)", 1, 1, 3), queue_of("exp(rate=7.2)", "det(1)", 3, 8, 10)};
}

TEST_CASE("threads and an executor change no digit, and the seed does") {
  const model::Queue queue = GENERATE(from_range(kinds()));
  model::Query query{{level("1")}, {level("0.9")}};
  Options options{.precision = 0.1, .threads = 1};
  SECTION("to a precision") {}
  SECTION("of a fixed length") { options.customers = 50'001; }
  SECTION("of a transient") { query.transient = {.steps = 4}, options.customers = 4'000; }
  const std::string alone = spelled(simulate(queue, query, options));
  options.threads = 3;
  CHECK(spelled(simulate(queue, query, options)) == alone);

  std::size_t tasks_run = 0;
  options.executor = [&](const std::vector<std::string>& tasks) {
    std::vector<std::string> answers(tasks.size());
    for (std::size_t i = tasks.size(); i-- > 0; ++tasks_run)
      answers[i] = run_task(queue, query, tasks[i]);
    return answers;
  };
  CHECK(spelled(simulate(queue, query, options)) == alone);
  CHECK(tasks_run > 1);
  options.executor = {};
  options.seed = 2;
  CHECK(spelled(simulate(queue, query, options)) != alone);
}

TEST_CASE("an executor's wrong answers are refused") {
  const model::Queue queue = kinds()[0];
  Options options = fixed(10'000);
  options.executor = [](const std::vector<std::string>& tasks) { return tasks; };
  CHECK_THROWS_WITH(simulate(queue, {}, options), has_text("run_task"));
  options.executor = [&](const std::vector<std::string>& tasks) {
    return std::vector(tasks.size(), run_task(queue, {}, tasks[0]));
  };
  CHECK_THROWS_WITH(simulate(queue, {}, options), has_text("in order"));
  options.executor = [&](const std::vector<std::string>& tasks) {
    return std::vector{run_task(queue, {}, tasks[0].substr(0, tasks[0].size() - 1))};
  };
  CHECK_THROWS_AS(simulate(queue, {}, options), model::InputError);
}

TEST_CASE("a fixed run counts exactly its customers") {
  const model::Queue queue = GENERATE(from_range(kinds()));
  const std::int64_t customers = GENERATE(1, 2, 17, 1000, 123'457);
  const Run run = simulate(queue, {}, fixed(customers)).run;
  CHECK(run.customers == customers);
  CHECK(run.ending == Ending::customers_reached);
}

TEST_CASE("a stop request or the time limit ends even one endless cycle, with what there is") {
  const auto queue = queue_of("exp(rate=0.9999999)", "exp(mean=1)");
  Options options{.engine = GENERATE(Engine::automatic, Engine::event)};
  std::atomic<int> polls = 0;
  Ending expected = Ending::interrupted;
  SECTION("stop") {
    options.control.stop_requested = [&] { return ++polls > 20; };
  }
  SECTION("time") { options.time_limit = 0.02, expected = Ending::time_limit; }
  const Estimates found = simulate(queue, {}, options);
  CHECK(found.run.ending == expected);
  CHECK(found.run.customers > 0);
  CHECK(found.metrics.at("wait.mean").value > 0);
  CHECK_FALSE(found.metrics.at("wait.mean").trusted);
}

TEST_CASE("progress rises to the end") {
  std::vector<double> shares;
  Options options = fixed(100'000);
  options.control.on_progress = [&](std::string_view /*stage*/, double done) {
    shares.push_back(done);
  };
  simulate(kinds()[0], {}, options);
  REQUIRE(shares.size() > 2);
  CHECK(std::ranges::is_sorted(shares));
  CHECK(shares.back() == 1);
}

TEST_CASE("the wait's band lies on a given grid") {
  Options options = fixed(50'000, GENERATE(Engine::automatic, Engine::event));
  options.wait_grid = {-1, 0, 0.3, 2, 1e6};
  const auto found = simulate(queue_of("exp(rate=0.5)", "exp(mean=1)"), {}, options);
  const Band& band = found.distributions.at(model::Distribution::wait);
  CHECK(band.x == options.wait_grid);
  CHECK(holds(band, [](double t) { return t < 0 ? 0 : 1 - 0.5 * std::exp(-t / 2); }));
}

TEST_CASE("bad options are refused by name") {
  const auto [options, word] = GENERATE(table<Options, std::string>({
      {Options{.precision = 0}, "--precision"},
      {Options{.customers = 0}, "--customers"},
      {Options{.time_limit = -1}, "--time-limit"},
      {Options{.confidence = 99}, "--confidence"},
      {Options{.threads = -1}, "--threads"},
      {Options{.required = {"wait.maen"}}, "wait.mean"},
      {Options{.required = {"wait.tail(3)"}}, "--tail"},
      {Options{.wait_grid = {2, 1}}, "point 2"},
  }));
  CHECK_THROWS_WITH(simulate(kinds()[0], {}, options), has_text(word));
}

TEST_CASE("an unstable queue has no steady state to simulate") {
  CHECK_THROWS_AS(simulate(queue_of("exp(rate=1)", "det(1)")), model::UnstableError);
}

}  // namespace crossq::sim::testing::control
