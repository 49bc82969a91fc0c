#include <fmt/format.h>

#include "render/labels.hpp"
#include "render/numbers.hpp"
#include "render/parts.hpp"

namespace crossq::io::render {

std::string simulated_label(const validation::Result& result,
                            const validation::CurveResult& curve) {
  if (!result.run || curve.low.empty()) return "simulated";
  return "simulated, " + percent(result.run->confidence) + " band";
}

std::vector<Series> curve_series(const validation::Result& result,
                                 const validation::CurveResult& curve) {
  const Mark mark = curve.discrete ? Mark::steps : Mark::line;
  std::vector<Series> series;
  if (!curve.bracket_low.empty()) {
    series.push_back({"guaranteed bracket",
                      mark,
                      Ink::sky,
                      Dash::solid,
                      curve.x,
                      {},
                      curve.bracket_low,
                      curve.bracket_high});
  }
  if (!curve.simulated.empty()) {
    series.push_back({simulated_label(result, curve), mark, Ink::orange, Dash::solid, curve.x,
                      curve.simulated, curve.low, curve.high});
  }
  if (!curve.analytic.empty()) {
    series.push_back({result.trace ? "renewal model" : "analytic", mark, Ink::blue,
                      curve.simulated.empty() ? Dash::solid : Dash::dashed, curve.x,
                      curve.analytic});
  }
  if (const auto& replayed = curve.replayed) {
    series.push_back({"replayed trace", replayed->discrete ? Mark::steps : Mark::line, Ink::black,
                      Dash::solid, replayed->x, replayed->cdf});
  }
  return series;
}

std::optional<Paragraph> curve_remark(const validation::CurveResult& curve,
                                      const std::string& variable) {
  Paragraph remark;
  if (!curve.analytic.empty() && !curve.simulated.empty()) {
    remark.text =
        fmt::format("the largest distance is {}, at {} = {}", number(curve.largest_distance, 2),
                    variable, number(curve.largest_distance_at));
  }
  const auto add = [&remark](const std::string& text) {
    if (remark.text.find(text) != std::string::npos) return;
    remark.text += (remark.text.empty() ? "" : "; ") + text;
  };
  remark.lead = {curve.name};
  if (curve.judgement) {
    const Cell verdict = verdict_cell(curve.judgement->verdict);
    remark.lead = {curve.name + ", " + verdict.text, verdict.tone};
    add(curve.judgement->reason);
  }
  add(curve.note);
  if (remark.text.empty() && !curve.judgement) return std::nullopt;
  return remark;
}

}  // namespace crossq::io::render
