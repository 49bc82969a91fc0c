#include "cli/harness.hpp"
#include "support/public_traces.hpp"

namespace commands_test {

const std::string example = CROSSQ_SOURCE_DIR "/examples/histograms.toml";
const std::string mm1 = " --arrival exp(rate=0.5) --service exp(mean=1) ";
const std::string surely = " --confidence 0.99999 --precision 0.05 ";

double value(const nlohmann::json& result, const char* metric, const char* source) {
  return result.at("metrics").at(metric).at(source).at("value").get<double>();
}

TEST_CASE("the bundled example agrees, with the mean wait of the polynomial roots") {
  const Outcome outcome = crossq_run("validate" + surely, {example});
  CHECK(outcome.code == 0);
  CHECK_THAT(outcome.out, has_text("1.41450029538"));
}

TEST_CASE("each kind of queue agrees") {
  const std::string model = GENERATE(
      "--arrival gamma(mean=2,cv=0.5) --service uniform(0,2)",
      "--arrival exp(rate=0.5) --service gamma(mean=1,cv=1.5) --quantile 0.9",
      "--arrival det(2) --service exp(mean=1) --distribution system_size,system_size_at_arrival",
      "--arrival exp(rate=7.2) --service det(1) --threshold 3 --batch 8 --room 10");
  const Outcome outcome = crossq_run("validate --json" + surely + model);
  CAPTURE(model, outcome.err);
  CHECK(outcome.code == 0);
  CHECK(outcome.json().at("verdict") == "agree");
}

TEST_CASE("the JSON has the documented shape") {
  // M/M/1 at load 1/2: E[W] = 1 and P(W > t) = exp(−t/2)/2.
  const auto result =
      crossq_run("validate --json --tail 2.0 --claim wait.mean=1.00" + mm1 + surely).json();
  CHECK(result.at("format") == 1);
  CHECK(result.at("model").at("load") == 0.5);
  CHECK(result.at("run").at("seed") == 1);
  CHECK_THAT(value(result, "wait.tail(2.0)", "analytic"), WithinRel(std::exp(-1) / 2, 1e-9));
  CHECK_THAT(result.at("bounds").at("kingman_approximation").get<double>(), WithinRel(1.0, 1e-12));
  CHECK(result.at("claims").at(0).at("verdict") == "agree");
  const auto& wait = result.at("distributions").at("wait");
  for (const char* key : {"analytic", "simulated", "low", "high"}) {
    CHECK(wait.at(key).size() == wait.at("x").size());
  }
  const auto solved = crossq_run("solve --json" + mm1).json();
  CHECK(!solved.contains("run"));
  CHECK(!solved.contains("verdict"));
}

TEST_CASE("an infinite value is null with a note") {
  const auto sd =
      crossq_run("solve --json --arrival exp(mean=4) --service pareto(shape=2.5,scale=1)")
          .json()["metrics"]["wait.sd"]["analytic"];
  CHECK(sd.at("value").is_null());
  CHECK_THAT(sd.at("note").get<std::string>(), has_text("infinite"));
}

TEST_CASE("a seed gives the same bytes on any number of threads") {
  const std::string line = "validate --json --customers 300000" + mm1;
  const std::string one = crossq_run(line + "--seed 7 --threads 1").out;
  CHECK(one == crossq_run(line + "--seed 7 --threads 2").out);
  CHECK(one != crossq_run(line + "--seed 8").out);
}

TEST_CASE("flags override the model file") {
  const auto result = crossq_run("solve --json --service det(1) --load 0.25", {example}).json();
  CHECK_THAT(value(result, "utilization", "analytic"), WithinRel(0.25, 1e-12));
}

TEST_CASE("bad input exits 2 with the cause and the way out") {
  const auto [line, cause] = GENERATE(table<std::string, std::string>({
      {"solve --arrival expo(mean=1) --service det(1)",
       "--arrival: in 'expo(mean=1)': unknown law"},
      {"solve --arrival exp(mean=1) --service det(1)", "unstable"},
      {"solve --arrival exp(mean=1)", "--service"},
      {"solve --arrival det(1) --service det(1) --batch 4", "simulate"},
      {"solve" + mm1 + "--threshold 3 --batch 2", "raise --batch"},
      {"solve" + mm1 + "--threshold 3 --batch 4 --room 2", "raise --room"},
      {"solve" + mm1 + "--room 1.5", "whole number"},
      {"solve" + mm1 + "--tail -1", "--tail"},
      {"solve" + mm1 + "--quantile 99", "between 0 and 1"},
      {"solve" + mm1 + "--tial 1", "did you mean 'tail'"},
      {"solve" + mm1 + "--load 0.1 --load 0.2", "more than once"},
      {"solve" + mm1 + "--load", "--load"},
      {"solve" + mm1 + "--initial 3", "--transient"},
      {"solve" + mm1 + "--json --csv", "choose one"},
      {"validate" + mm1 + "--confidence 99", "below 1"},
      {"validate" + mm1 + "--claim wait.mean", "METRIC=VALUE"},
      {"validate" + mm1 + "--claim blocking.probability=0.1", "--room"},
      {"validate --trace no-such-file.csv", "no-such-file.csv"},
      {"validate no-such-file.toml", "no-such-file.toml"},
      {"slove", "did you mean 'solve'"},
  }));
  const Outcome outcome = crossq_run(line);
  CAPTURE(line);
  CHECK(outcome.code == 2);
  CHECK(outcome.out.empty());
  CHECK_THAT(outcome.err, has_text(cause));
}

TEST_CASE("no output replaces an input") {
  const ScratchFolder folder;
  const std::string data = folder.write("times.txt", "1\n2\n");
  const std::string model =
      folder.write("m.toml", "format = 1\narrival = 'det(3)'\nservice = 'empirical(times.txt)'\n");
  CHECK(crossq_run("solve", {model}).code == 0);
  CHECK(crossq_run("solve", {model, "--report", model}).code == 2);
  CHECK(crossq_run("solve", {model, "--output", data}).code == 2);
  CHECK(folder.read("times.txt") == "1\n2\n");
}

TEST_CASE("the log of an unordered trace has each customer once") {
  const ScratchFolder folder;
  std::string rows = "time,service\n";
  for (int i = 1; i <= 20'000; ++i) rows += std::to_string(i) + ",0.5\n";
  const std::string trace = folder.write("t.csv", rows + "0,0.5\n");
  REQUIRE(
      crossq_run("simulate", {"--trace", trace, "--customers-out", folder.path("log.csv")}).code ==
      0);
  CHECK(std::ranges::count(folder.read("log.csv"), '\n') == 1 + 20'001);
}

TEST_CASE("help fits 80 columns and names every flag") {
  std::string all = crossq_run("--help").out;
  for (const char* command : {"solve", "simulate", "validate", "sweep", "compare", "inspect"}) {
    all += crossq_run(command, {"--help"}).out;
  }
  for (const auto& spec : crossq::io::setting_specs()) CHECK_THAT(all, has_text("--" + spec.name));
  std::istringstream lines(all);
  for (std::string line; std::getline(lines, line);) CHECK(line.size() <= 80);
  CHECK(crossq_run("--version").out == "crossq " CROSSQ_VERSION "\n");
}

TEST_CASE("compare's solvers state errors that cover the golden ratio") {
  const auto result =
      crossq_run("compare --json --arrival det(2) --service pmf(0:0.5,3:0.5)" + surely).json();
  int with_errors = 0;
  for (const auto& method : result.at("methods")) {
    if (!method.contains("error")) continue;
    CAPTURE(method.dump());
    ++with_errors;
    CHECK_THAT(method.at("value").get<double>(),
               WithinAbs((1 + std::sqrt(5.0)) / 2, method.at("error").get<double>()));
  }
  CHECK(with_errors == 6);
}

// The answers were computed from the files by a separate script.
TEST_CASE("the Azure trace is not a renewal process", "[slow]") {
  const auto path = public_trace("AzureLLMInferenceTrace_conv.csv");
  if (!path) return;
  const Outcome outcome = crossq_run(
      "validate --json --time-column TIMESTAMP --service-column GeneratedTokens --service-scale "
      "0.0006",
      {"--trace", path->string()});
  const auto result = outcome.json();
  CHECK(outcome.code == 1);
  CHECK_THAT(value(result, "wait.mean", "replayed"), WithinAbs(0.311453718114, 1e-12));
  CHECK_THAT(value(result, "wait.mean", "analytic"), WithinAbs(0.26063, 5e-6));
  CHECK(result.at("run").at("engine") == "vector");
  const auto& shuffles = result.at("trace").at("shuffles");
  CHECK_THAT(shuffles.at("gaps").at("mean").get<double>(), WithinAbs(0.64, 0.05));
  CHECK_THAT(shuffles.at("services").at("mean").get<double>(), WithinAbs(0.89, 0.05));
}

TEST_CASE("the trace of Leemis and Park is explained by its renewal model", "[slow]") {
  const auto path = public_trace("ssq1.dat");
  if (!path) return;
  const auto result =
      crossq_run("validate --json --time-column 1 --service-column 2", {"--trace", path->string()})
          .json();
  CHECK_THAT(value(result, "wait.mean", "replayed"), WithinAbs(18.593993, 1e-6));
  CHECK_THAT(value(result, "wait.mean", "analytic"), WithinAbs(19.21705, 5e-6));
  CHECK(result.at("trace").at("verdict") == "agree");
}

}  // namespace commands_test
