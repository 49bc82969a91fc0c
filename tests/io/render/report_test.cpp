#include "crossq/io/report.hpp"

#include <algorithm>
#include <boost/property_tree/detail/rapidxml.hpp>
#include <set>

#include "render/chart.hpp"
#include "render/scale.hpp"
#include "render/svg_marks.hpp"
#include "samples.hpp"
#include "support/catch.hpp"

namespace report_test {

using namespace render_samples;
using namespace io::render;
using io::Plot;

void parse_as_xml(std::string text) {
  namespace xml = boost::property_tree::detail::rapidxml;
  xml::xml_document<>().parse<xml::parse_validate_closing_tags>(text.data());
}

std::set<std::string> names_of(const std::vector<Plot>& plots) {
  std::set<std::string> names;
  for (const Plot& plot : plots) names.insert(plot.name);
  return names;
}

TEST_CASE("pages and figures stay well formed, and users' text stays text") {
  for (unsigned seed = 0; seed < 25; ++seed) {
    CAPTURE(seed);
    std::mt19937_64 random(seed);
    for_each_sample(hostile_source(random), [](const auto& result) {
      const std::string page = io::to_html(result, hostile_texts.front());
      REQUIRE_THAT(page, !has_text("<script") && !has_text("<img") && !has_text("\x1b") &&
                             !has_text("\xFF") && !has_text("\xEF\xBF\xBF"));
      REQUIRE_THAT(page, has_text("<pre>&lt;script&gt;alert(1)&lt;/script&gt;</pre>"));
      const std::size_t body = page.find("<body>");
      REQUIRE_NOTHROW(parse_as_xml(page.substr(body, page.find("</html>") - body)));
      const std::vector<Plot> plots = io::to_plots(result);
      REQUIRE(names_of(plots).size() == plots.size());
      for (const Plot& plot : plots) {
        CAPTURE(plot.name);
        REQUIRE(plot.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") ==
                std::string::npos);
        REQUIRE(page.find(plot.svg) != std::string::npos);
        const std::string marks = plot.svg.substr(plot.svg.rfind("</g>"));
        REQUIRE_THAT(marks, !has_text("nan") && !has_text("inf"));
        REQUIRE_THAT(plot.csv, !has_text(",=cmd") && !has_text("\n=cmd"));
      }
    });
  }
}

TEST_CASE("a report runs from the verdict to the command that reproduces it") {
  Result result = sample_result({});
  result.transient.clear();
  const std::string page = io::to_html(result, "crossq validate m.toml");
  std::size_t at = 0;
  for (const char* part :
       {"Disagree", "wait.mean", "Distribution of the wait", "Simulated minus analytic",
        "heavy-traffic law", "upper bound", "lower bound", "as the run grows", "Unfinished work",
        "rate over time", "Autocorrelation", "against its shuffles", "crossq validate m.toml",
        "seed 7"}) {
    CAPTURE(part);
    at = page.find(part, at);
    REQUIRE(at != std::string::npos);
  }
}

TEST_CASE("steps hold their value until the next point, and lines do not") {
  Chart chart{.series = {{.x = {0, 1, 2}, .y = {0, 0.5, 1}}}};
  const Frame frame{{0, 2}, {0, 1}, 0, 0, 200, 100};
  CHECK_THAT(draw_data(chart, frame), has_text("M0 100L100 50L200 0"));
  chart.series[0].mark = Mark::steps;
  CHECK_THAT(draw_data(chart, frame), has_text("M0 100H100V50H200V0"));
}

TEST_CASE("a long series makes a small figure that keeps its peak") {
  Chart chart{.series = {{}}};
  for (int i = 0; i < 200'000; ++i) {
    chart.series[0].x.push_back(i);
    chart.series[0].y.push_back(i == 123'456 ? 1 : 0.25 * (i % 2));
  }
  const std::string svg = draw_data(chart, {{0, 200'000}, {0, 1}, 0, 7, 600, 100});
  CHECK(svg.size() < 40'000);
  CHECK_THAT(svg, has_text("370.4 7") || has_text("V7"));
}

TEST_CASE("axes hold their data and have ticks at round numbers") {
  Chart chart{.series = {{.x = {0, 10}, .y = {1e-40, 0.83}}}};
  const auto labels = [&chart] {
    std::string text;
    for (const Tick& tick : y_scale(chart, x_scale(chart, 5), 5).ticks) text += tick.label + " ";
    return text;
  };
  CHECK(labels() == "0 0.2 0.4 0.6 0.8 1 ");
  chart.y.log = true;
  CHECK(labels() == "1e-40 1e-35 1e-30 1e-25 1e-20 1e-15 1e-10 1e-5 1 ");
}

TEST_CASE("the difference is simulated minus analytic, band included") {
  Result result;
  result.distributions = {{"wait", true, true, {2}, {0.5}, {}, {0.625}, {0.25}, {1}}};
  const std::vector<Plot> plots = io::to_plots(result);
  REQUIRE(plots.at(1).name == "wait_difference");
  CHECK_THAT(plots[1].csv, has_text("simulated,2,0.125,-0.25,0.5\n"));
}

TEST_CASE("the tail's band is the distribution's, turned over") {
  Result result;
  result.distributions = {{"wait", true, true, {2}, {}, {}, {0.75}, {0.5}, {0.875}}};
  const std::vector<Plot> plots = io::to_plots(result);
  REQUIRE(plots.back().name == "tail");
  CHECK_THAT(plots.back().csv, has_text("simulated,2,0.25,0.125,0.5\n"));
}

TEST_CASE("a sweep has its longest axis across, a curve for the next, and a figure for the rest") {
  SweepResult sweep =
      grid_of({{"load", {"0.75", "0.25", "1/2"}}, {"k", {"1", "2"}}, {"cv", {"3", "4"}}});
  for (std::size_t i = 0; i < sweep.points.size(); ++i) {
    sweep.points[i].metrics = {{"wait.mean", {{static_cast<double>(i), 0}}}};
  }
  sweep.minimum = Minimum{"wait.mean", 0, 0};
  const std::vector<Plot> plots = io::to_plots(sweep);
  REQUIRE(names_of(plots) == std::set<std::string>{"wait-mean-k-1", "wait-mean-k-2"});
  CHECK_THAT(plots[1].csv, has_text("cv = 4,0.25,7,,\ncv = 4,0.5,11,,\ncv = 4,0.75,3,,\n"));
  CHECK_THAT(plots[0].svg, has_text("least, at load = 0.75, k = 1, cv = 3"));
  CHECK_THAT(plots[1].svg, !has_text("least"));
}

}  // namespace report_test
