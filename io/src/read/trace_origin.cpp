// What a pass over a trace tells the user: how the file was read, and what is odd about it.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "crossq/model/metric.hpp"
#include "crossq/model/text.hpp"
#include "read/amount_text.hpp"
#include "read/column_names.hpp"
#include "read/trace_pass.hpp"

namespace crossq::io::reading {
namespace {

/// Whether a spreadsheet has cut epoch times down to the likes of 1.55178E+12.
bool has_lost_digits(const DataFile& file, std::size_t column) {
  return std::ranges::all_of(file.sample(), [&](const StoredRow& row) {
    const auto number = parse_decimal(row.cell(column), '.');
    return number && number->exponent >= 3 && to_double(*number) >= 1e9;
  });
}

/// Whether a column named for dates holds the day numbers of the years 1998 to 2050.
bool has_spreadsheet_days(const DataFile& file, std::size_t column) {
  const std::string name = folded_name(file.columns()[column].name);
  if (name.find("date") == std::string::npos && name.find("stamp") == std::string::npos)
    return false;
  return std::ranges::all_of(file.sample(), [&](const StoredRow& row) {
    const std::string_view days = row.cell(column).substr(0, row.cell(column).find_first_of(".,"));
    return row.kind(column) == CellKind::number && days.size() == 5 && days > "36000" &&
           days < "55000";
  });
}

/// The unit that the name of a column of plain numbers suggests.
std::optional<std::string> suggested_unit(const DataFile& file, const ColumnReader& reader) {
  if (reader.gives_seconds()) return std::nullopt;
  return unit_in_name(file.columns()[reader.column()].name);
}

}  // namespace

validation::TraceOrigin TracePass::origin() const {
  validation::TraceOrigin origin;
  origin.source = file_.name();
  origin.skipped_rows = bad_rows_.count();
  if (arrivals().gives_seconds() || (service_ && service_->gives_seconds())) origin.time_unit = "s";
  describe_reading(origin);
  if (observed_.count > 0) {
    origin.observed = {{model::metric::wait_mean, observed_.mean},
                       {model::metric::wait_sd, std::sqrt(observed_.squares / observed_.count)},
                       {model::metric::wait_probability, observed_.waited / observed_.count}};
    if (columns_.has_service()) {
      origin.observed.emplace_back(model::metric::sojourn_mean,
                                   observed_.mean + observed_.services / observed_.count);
    }
  }
  warn_of_rows(origin.warnings);
  warn_of_columns(origin.warnings);
  warn_of_units(origin.warnings);
  return origin;
}

std::vector<const ColumnReader*> TracePass::readers() const {
  std::vector<const ColumnReader*> all;
  for (const auto* reader : {&date_, &time_, &gap_, &service_, &start_, &end_}) {
    if (*reader) all.push_back(&**reader);
  }
  return all;
}

void TracePass::describe_reading(validation::TraceOrigin& origin) const {
  auto& reading = origin.reading;
  reading.emplace_back("format", file_.format());
  std::string guessed;
  for (const auto& [part, choice] : columns_.parts()) {
    if (!choice) continue;
    reading.emplace_back(fmt::format("{}_column", part), file_.label(choice->index));
    if (choice->guessed) guessed += fmt::format("{}{}", guessed.empty() ? "" : ", ", part);
  }
  if (!guessed.empty()) reading.emplace_back("guessed_columns", guessed);
  const auto all = readers();
  if (std::ranges::any_of(all, [](auto* reader) { return reader->decimal_mark() == ','; })) {
    reading.emplace_back("decimal", "comma");
  }
  const ColumnReader& dates = date_ ? *date_ : arrivals();
  if (const auto order = dates.date_order(); order && has_date(dates.kind())) {
    reading.emplace_back("date_order", std::array{"dmy", "mdy", "ymd"}[static_cast<int>(*order)]);
  }
  if (days_.midnights() > 0) reading.emplace_back("midnights", std::to_string(days_.midnights()));
}

void TracePass::warn_of_rows(std::vector<std::string>& warnings) const {
  const auto warn = [&](std::string_view text) {
    warnings.push_back(fmt::format("{}: {}", file_.name(), text));
  };
  if (bad_rows_.count() > 0) warnings.push_back(bad_rows_.warning());
  for (const std::string& warning : rows_->warnings()) warn(warning);
  if (out_of_order_.count > 0) {
    const bool jumbled = count_ >= 20 && 3 * out_of_order_.count > count_;
    warn(fmt::format("rows are out of order at {}, and were sorted by arrival{}",
                     out_of_order_.text(),
                     jumbled ? "; if the column holds gaps, name it with --gap-column" : ""));
  }
  if (lost_.count > 0) {
    warn(
        fmt::format("left out {} lost customers, as the run that wrote it did; give --room to "
                    "let them arrive again",
                    lost_.count));
  }
  if (has_batches_ && !options_.has_batch) {
    warn("its customers were served in batches; give --batch and --threshold to replay that");
  }
  if (unobserved_.count > 0) {
    warn(
        fmt::format("the observed waits leave out {}, where the start is unreadable or comes "
                    "before the arrival",
                    unobserved_.text()));
  }
}

void TracePass::warn_of_columns(std::vector<std::string>& warnings) const {
  for (const ColumnReader* reader : readers()) {
    warnings.insert(warnings.end(), reader->warnings().begin(), reader->warnings().end());
  }
  const auto meaning = [&](const ColumnReader& reader) {
    return meaning_of(file_.columns()[reader.column()].name);
  };
  if (service_ && columns_.service->guessed && meaning(*service_) == Meaning::response) {
    warnings.push_back(fmt::format(
        "{} was taken for the service time; if it includes waiting, the replay waits too long",
        file_.label(service_->column())));
  }
  if (end_ && !start_ && meaning(*time_) != Meaning::start) {
    warnings.emplace_back(
        "without --start-column, service runs from the arrival to the end, and so includes any "
        "wait");
  }
  if (time_ && has_lost_digits(file_, time_->column())) {
    warnings.push_back(fmt::format(
        "times such as {} seem to have lost digits in a spreadsheet; export them in full",
        model::in_quotes(file_.sample().front().cell(time_->column()))));
  }
  if (time_ && !time_->gives_seconds() && has_spreadsheet_days(file_, time_->column())) {
    warnings.emplace_back(
        "the arrival times look like a spreadsheet's dates, which count days; if so, give "
        "--time-unit d");
  }
  if (span_ == 0 && count_ > 1) {
    warnings.push_back(fmt::format("all arrivals are at the same instant; check the column {}",
                                   model::in_quotes(file_.label(arrivals().column()))));
  }
}

void TracePass::warn_of_units(std::vector<std::string>& warnings) const {
  if (options_.time_unit && has_date(arrivals().kind())) {
    warnings.emplace_back("--time-unit has no effect on dates, which always become seconds");
  }
  if (options_.service_unit && !service_) {
    warnings.emplace_back("--service-unit has no effect without a service column");
  }
  if (service_ && !options_.scale) {
    const auto time_unit = arrivals().gives_seconds() ? "s" : suggested_unit(file_, arrivals());
    const auto service_unit = service_->gives_seconds() ? "s" : suggested_unit(file_, *service_);
    const auto size = [](const std::string& unit) { return to_double(*seconds_in_unit(unit)); };
    if (time_unit && service_unit && size(*time_unit) != size(*service_unit)) {
      warnings.push_back(fmt::format(
          "the units seem to differ, but the numbers were used as they are; to convert them, "
          "give{}{}",
          arrivals().gives_seconds() ? "" : " --time-unit " + *time_unit,
          service_->gives_seconds() ? "" : " --service-unit " + *service_unit));
      return;
    }
    if (!time_unit && service_->gives_seconds()) {
      warnings.emplace_back("the arrivals have no unit and were taken as seconds; see --time-unit");
    }
    if (!service_unit && options_.time_unit && to_double(*options_.time_unit) != 1) {
      warnings.emplace_back(
          "the service times have no unit and were taken as seconds; see --service-unit");
    }
  }
  if (!service_ || options_.has_load || span_ == 0 || work_ == 0) return;
  const auto rows = static_cast<double>(count_);
  const double load = work_ / rows / (span_ / (rows - 1));
  if ((load > 10 && !options_.has_batch) || load > 500 || load < 0.01) {
    warnings.push_back(fmt::format(
        "a load of {:.3g} suggests that arrivals and service times have different units; if so, "
        "give --time-unit and --service-unit",
        load));
  }
}

}  // namespace crossq::io::reading
