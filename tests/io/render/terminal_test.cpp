#include "crossq/io/terminal.hpp"

#include <algorithm>
#include <sstream>

#include "render/text_table.hpp"
#include "samples.hpp"
#include "support/catch.hpp"

namespace terminal_test {

using namespace render_samples;
using io::to_text;

/// Counts apart from the code under test: the samples' only wide letters begin with E3 to E9.
int widest_line(const std::string& text) {
  int widest = 0;
  int width = 0;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    width += byte >= 0xE3 && byte <= 0xE9 ? 2 : (byte & 0xC0) == 0x80 || byte == '\n' ? 0 : 1;
    widest = std::max(widest, width);
    if (byte == '\n') width = 0;
  }
  return widest;
}

std::string without_colors(std::string text) {
  for (auto at = text.find("\x1b["); at != std::string::npos; at = text.find("\x1b[", at)) {
    text.erase(at, text.find('m', at) + 1 - at);
  }
  return text;
}

/// One blank between any two words, so that checks do not depend on the layout.
std::string flattened(const std::string& text) {
  std::istringstream words(text);
  std::string flat;
  for (std::string word; words >> word;) flat += word + " ";
  return flat;
}

TEST_CASE("terminal text keeps to 80 columns and its style, whatever the names and numbers") {
  for (unsigned seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    std::mt19937_64 random(seed);
    for_each_sample(hostile_source(random), [](const auto& result) {
      const std::string text = to_text(result);
      const std::string ascii = to_text(result, {.unicode = false});
      CAPTURE(text, ascii);
      REQUIRE(widest_line(text) <= 80);
      REQUIRE(widest_line(ascii) <= 80);
      REQUIRE(std::ranges::none_of(text, [](char c) { return c >= 0 && c < ' ' && c != '\n'; }));
      REQUIRE(
          std::ranges::all_of(ascii, [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); }));
      REQUIRE(without_colors(to_text(result, {.color = true})) == text);
      REQUIRE_THAT(flattened(text), !has_text(" nan ") && !has_text(" inf "));
    });
  }
}

TEST_CASE("a validation shows both sides, what limits them, and the verdict last") {
  Result result{Command::validate, {"M/GI/1", "exp(rate=0.8)", "det(1)", 0.8}};
  result.method = MethodSummary{"chain", "embedded chain"};
  result.run = sim::Run{"vector", "regenerative", 7, 0.99, 0.01, 8'000'000};
  result.run->ending = sim::Ending::time_limit;
  result.metrics = {{"wait.mean",
                     {{1.4145002953812, 2e-15}},
                     {{1.4171, 1.4051, 1.4291}},
                     0.311453718114,
                     {},
                     {{Verdict::agree}}},
                    {"wait.sd",
                     {{INFINITY, 0, "no third moment"}},
                     {{3, 2, 4, false, "too heavy"}},
                     {},
                     {},
                     {{Verdict::inconclusive, "too heavy"}}}};
  result.mean_bounds = {{"kingman_upper", 16.4, 0.28125}};
  result.claims = {{"wait.mean", {1.41, 1.405, 1.415}, {}, Verdict::agree, {}, {Verdict::agree}}};
  result.distributions = {
      {"wait", true, false, {0, 2}, {0.2, 1}, {}, {0.2, 1}, {0.1, 1}, {0.3, 1}}};
  result.distributions[0].largest_distance = 0.00123;
  result.distributions[0].largest_distance_at = 2;
  result.judgement = Judgement{Verdict::agree, "All is well."};
  const std::string text = flattened(to_text(result));
  for (const char* part :
       {"M/GI/1 at load 0.8", "embedded chain", "8,000,000 customers on the vector kernel, seed 7",
        "cut short by the time limit", "wait.mean 1.41450029538 1.417 ± 0.012 agree", "0.311453718",
        "wait.sd infinite 3.0 ± 1.0 (?) inconclusive", "wait.sd: too heavy",
        "wait.sd: no third moment", "kingman_upper 16.4 +28.1%", "1.405 to 1.415",
        "largest distance is 0.0012, at t = 2", "P(W ≤ t)"}) {
    CHECK_THAT(text, has_text(part));
  }
  CHECK(text.ends_with("Agree: All is well. "));
  CHECK_THAT(to_text(result, {.color = true}), has_text("\x1b[32magree"));
}

TEST_CASE("a table that is too wide is split without losing a cell") {
  using namespace io::render;
  Table table{{{"name", Column::Kind::key}}, {{{"first"}}}};
  for (int i = 0; i < 12; ++i) {
    table.columns.push_back({"value"});
    table.rows[0].push_back({"0.123456789" + std::to_string(10 + i)});
  }
  const std::string text = table_text(table, {});
  CHECK(widest_line(text) <= 80);
  for (const Cell& cell : table.rows[0]) CHECK_THAT(text, has_text(cell.text));
  CHECK_THAT(flattened(text), has_text("first 0.12345678915"));
}

TEST_CASE("a sweep marks its best point and its bad ones") {
  SweepResult sweep = grid_of({{"t", {"1", "2", "3"}}});
  sweep.points[0].metrics = {{"wait.mean", {{0.75, 0}}}};
  sweep.points[1].metrics = {{"wait.mean", {{0.5, 0}}}};
  sweep.points[2].status = PointStatus::error;
  sweep.points[2].message = "the threshold exceeds the batch";
  sweep.minimum = Minimum{"wait.mean", 1, 0.5};
  const std::string text = flattened(to_text(sweep));
  CHECK_THAT(text, has_text("1 0.75 2 0.5 best 3 error"));
  CHECK_THAT(text, has_text("t = 3: the threshold exceeds the batch"));
  CHECK_THAT(text, has_text("wait.mean is least at t = 2, where it is 0.5"));
}

}  // namespace terminal_test
