#include <fmt/core.h>

#include <map>

#include "crossq/io/read_trace.hpp"
#include "read/value_columns.hpp"

namespace crossq::io {
namespace reading {
namespace {

validation::ClaimedValue claimed_probability(ColumnReader& column, const Row& row) {
  const auto number = number_or_percentage(column, row);
  validation::ClaimedValue claimed;
  try {
    // Fractions and ranges such as 0.5+-0.01 are the claim parser's to read.
    claimed = validation::parse_claimed_value(number ? to_text(*number)
                                                     : std::string(row.cell(column.column())));
  } catch (const model::InputError&) {
    column.reject(row, "is not a number");
  }
  // A computed distribution may overshoot by a rounding error.
  if (!(claimed.value >= 0 && claimed.value <= 1 + 1e-9)) {
    column.reject(row, "is not a probability; the columns are t and P(W <= t)");
  }
  return claimed;
}

}  // namespace
}  // namespace reading

validation::CdfClaim read_cdf_claim(const std::filesystem::path& path, const Settings& settings,
                                    std::vector<std::string>& notes) {
  reading::DataFile file(path, reading::format_options(settings));
  const auto pair = reading::find_column_pair(file, {}, {reading::Meaning::probability});
  if (!pair) {
    file.refuse_listing_columns(
        file.name() +
        ": a claimed distribution needs two columns, t and P(W <= t), or two that "
        "are named t and cdf");
  }
  if (file.columns().size() > 2 || pair->value > pair->other) {
    notes.push_back(fmt::format("{}: t is from {} and P(W <= t) from {}", file.name(),
                                file.label(pair->value), file.label(pair->other)));
  }
  reading::ColumnReader times(file, pair->value);
  reading::ColumnReader probabilities(file, pair->other);
  std::map<double, validation::ClaimedValue> points;
  reading::read_each_row(file, {&times, &probabilities}, notes, [&](const reading::Row& row) {
    const double t = to_double(times.amount(row));
    const auto claimed = reading::claimed_probability(probabilities, row);
    if (points.emplace(t, claimed).first->second.value != claimed.value) {
      times.reject(row, "was given another probability above");
    }
  });
  if (points.rbegin()->second.high < points.begin()->second.low) {
    throw model::InputError(file.name() +
                            ": the probabilities fall as t grows; give P(W <= t), not P(W > t)");
  }
  validation::CdfClaim claim{.source = file.name()};
  for (const auto& [t, probability] : points) {
    claim.t.push_back(t);
    claim.probability.push_back(probability);
  }
  return claim;
}

}  // namespace crossq::io
