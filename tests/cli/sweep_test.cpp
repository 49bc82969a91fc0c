#include <fmt/format.h>

#include <atomic>

#include "cli/harness.hpp"
#include "crossq/validation/sweep.hpp"

namespace sweep_test {
using crossq::validation::parse_axis;

const std::string mm1 = "sweep --arrival exp(rate={r}) --service exp(mean=1) ";

TEST_CASE("axes are lists, ranges and laws") {
  CHECK(parse_axis("t=1:3").values == Words{"1", "2", "3"});
  CHECK(parse_axis("r=0.1:0.3:0.1,0.99").values == Words{"0.1", "0.2", "0.3", "0.99"});
  CHECK(parse_axis("r=0.3:0:-0.1").values == Words{"0.3", "0.2", "0.1", "0"});
  CHECK(parse_axis("b=du(1,3), pmf(1:1)").values == Words{"du(1,3)", "pmf(1:1)"});
  CHECK_THROWS_WITH(parse_axis("r=0.1:0.9"), has_text("from:to:step"));
  CHECK_THROWS_WITH(parse_axis("r=1:1e12"), has_text("at most"));
}

TEST_CASE("a bad point is marked and the rest are solved") {
  const Outcome outcome = crossq_run(mm1 + "--vary r=2,0.5,0.8 --minimize wait.mean --json");
  const auto sweep = outcome.json();
  CHECK(outcome.code == 0);
  CHECK(sweep["points"][0]["status"] == "error");
  // M/M/1: E[W] = ρ/(1 − ρ).
  CHECK_THAT(sweep["points"][2]["metrics"]["wait.mean"]["analytic"]["value"].get<double>(),
             WithinRel(4.0, 1e-12));
  CHECK(sweep["minimum"]["values"]["r"] == 0.5);
  CHECK(crossq_run(mm1 + "--vary r=2,3").code == 2);
}

TEST_CASE("names and placeholders must match") {
  CHECK_THAT(crossq_run(mm1 + "--vary q=1").err, has_text("no --vary gives 'r'"));
  CHECK_THAT(crossq_run(mm1 + "--vary r=0.5 --vary q=1").err, has_text("fills nothing"));
  CHECK(crossq_run(mm1 + "--vary r=0.5 --vary room=1:3 --json").json()["points"].size() == 3);
}

TEST_CASE("the confidence holds over the whole grid") {
  const std::string length = " --customers 100000 --json";
  const auto width = [](const nlohmann::json& result) {
    const auto& mean = result.at("metrics").at("wait.mean").at("simulated");
    return mean.at("high").get<double>() - mean.at("low").get<double>();
  };
  const auto grid =
      crossq_run(mm1 + "--validate --confidence 0.9 --vary r=0.5,0.6" + length).json();
  const auto alone = crossq_run(
      "validate --arrival exp(rate=0.5) --service exp(mean=1) --confidence 0.95" + length);
  CHECK_THAT(width(grid["points"][0]), WithinRel(width(alone.json()), 1e-9));
}

TEST_CASE("a stopped sweep resumes to the same file") {
  const std::string name = GENERATE("out.csv", "out.json");
  const ScratchFolder folder;
  const std::string line =
      mm1 + "--vary r=2,0.1:0.6:0.1 --validate --customers 2000 --threads 1 --minimize wait.sd";
  crossq_run(line, {"--output", folder.path("whole-" + name)});

  const Words to_file = {"--output", folder.path(name)};
  std::atomic<int> finished = 0;
  const crossq::model::Control stop_after_three{[&] { return finished >= 3; },
                                                [&](auto, double) { ++finished; }};
  CHECK(crossq_run(line, to_file, stop_after_three).code == 3);
  CHECK_THAT(crossq_run(line + " --seed 2", to_file).err, has_text("unfinished sweep"));

  finished = 0;
  crossq_run(line, to_file, {{}, stop_after_three.on_progress});
  CHECK(finished == 4);
  CHECK(folder.read(name) == folder.read("whole-" + name));
}

TEST_CASE("a changed input file is not resumed from") {
  const ScratchFolder folder;
  const Words arguments = {"--service", "empirical(" + folder.path("b.txt") + ")", "--output",
                           folder.path("out.json")};
  for (const double service : {1.0, 2.0}) {
    folder.write("b.txt", fmt::format("{0}\n{0}\n", service));
    crossq_run("sweep --arrival det({a}) --vary a=4", arguments);
    const auto sweep = nlohmann::json::parse(folder.read("out.json"));
    CHECK(sweep["points"][0]["load"] == service / 4);
  }
}

TEST_CASE("users' text is no formula in a CSV") {
  const std::string csv =
      crossq_run("sweep --arrival det(2) --service {b} --csv --vary b=det(1),@SUM(A1)").out;
  CHECK_THAT(csv, has_text("\n'@SUM(A1),"));
}

}  // namespace sweep_test
