#include "crossq/io/model_file.hpp"

#include "io/read/trace_helpers.hpp"

namespace crossq::io::testing::model_file_test {

using Texts = std::vector<std::string>;

Settings model_from(std::string_view bytes) {
  const ScratchFolder folder;
  return read_model_file(folder.write("model.toml", bytes));
}

std::string model_refusal(std::string_view bytes) {
  return refusal_of([&] { model_from(bytes); });
}

TEST_CASE("a model file gives settings as they were typed") {
  const Settings settings = model_from(R"toml(format = 1
arrival = "exp(rate=0.8)"
Time_Column = 2
load = 0.80  # a comment
customers = 1_000
skip-bad-rows = true
tail = [10, 2.50, "1/3", 1e3]
quantile = 0.9
[claim]
wait.mean = 1.40
"wait.tail(10)" = "0.1+-0.01"
)toml");
  CHECK(settings.text("arrival") == "exp(rate=0.8)");
  CHECK(settings.text("time-column") == "2");
  CHECK(settings.text("load") == "0.80");
  CHECK(settings.integer("customers") == 1000);
  CHECK(settings.flag("skip-bad-rows"));
  CHECK(settings.find("tail")->values == Texts{"10", "2.50", "1/3", "1e3"});
  CHECK(settings.find("quantile")->values == Texts{"0.9"});
  CHECK(settings.find("claim")->values == Texts{"wait.mean=1.40", "wait.tail(10)=0.1+-0.01"});
  CHECK_THAT(settings.find("load")->origin, has_text("model.toml:4: load"));
  CHECK(model_from("tail = ['\u00E9\u2603', 1.50]").find("tail")->values.back() == "1.50");
  CHECK(model_from("vary = {t = [1, 2.0]}").find("vary")->values == Texts{"t=1,2.0"});
}

TEST_CASE("paths in a model file are relative to it") {
  const ScratchFolder folder;
  const Settings settings = read_model_file(folder.write("model.toml", "trace = 'data/log.csv'"));
  CHECK(settings.path("trace") == folder.path() / "data/log.csv");
}

TEST_CASE("phases keep their order") {
  const Settings settings = model_from(
      "[[phase]]\ncustomers = 10\n[[phase]]\ncustomers = 5\narrival = 'det(1)'\nservice = "
      "'det(2)'");
  REQUIRE(settings.phases.size() == 2);
  CHECK(settings.phases[0].customers.values == Texts{"10"});
  CHECK_FALSE(settings.phases[0].arrival);
  CHECK(settings.phases[1].arrival->values == Texts{"det(1)"});
  CHECK(settings.phases[1].service->values == Texts{"det(2)"});
}

TEST_CASE("a model file reads the same however it was saved") {
  using namespace std::string_literals;
  for (const std::string& bytes : {"\xEF\xBB\xBFload = 0.5\r\n"s,
                                   "\xFF\xFEl\0o\0a\0d\0=\0"
                                   "0\0.\0"
                                   "5\0"s,
                                   "# caf\xE9\rload = 0.5\r"s, "```toml\nload\u00A0= 0.5\n```\n"s,
                                   "format = '1'\nload = '0.5'"s}) {
    CHECK(model_from(bytes).number("load") == 0.5);
  }
}

TEST_CASE("a mistake in a model file is named with its line and the way out") {
  const std::pair<const char*, const char*> mistakes[] = {
      {"arival = 'det(1)'", "did you mean 'arrival'"},
      {"fromat = 1", "did you mean 'format'"},
      {"format = 2\nnovelty = 1", "newer"},
      {"service = det(1)", "needs quotes"},
      {"service = \u201Cdet(1)\u201D", "straight quotes"},
      {"trace = \"C:\\logs\\a.csv\"", "single quotes"},
      {"load = [1, 2]", "a list"},
      {"skip_bad_rows = 3", "true or false"},
      {"[phase]\ncustomers = 1", "[[phase]]"},
      {"[[phase]]\narrival = 'det(1)'", "customers"}};
  for (const auto& [text, advice] : mistakes) {
    CHECK_THAT(model_refusal(std::string("seed = 1\n") + text),
               has_text("model.toml:2: ") && has_text(advice));
  }
  CHECK_THAT(model_refusal("time-column = 1\ntime_column = 2"), has_text("twice"));
  CHECK_THAT(model_refusal("[[phase]]\ncustomers = 1\nload = 1"), has_text("above the first"));
  CHECK_THAT(model_refusal("# nothing\n"), has_text("is empty"));
}

}  // namespace crossq::io::testing::model_file_test
