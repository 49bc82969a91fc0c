#include "read/trace_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "crossq/model/text.hpp"
#include "customer_log_format.hpp"
#include "read/amount_text.hpp"
#include "read/column_names.hpp"

namespace crossq::io::reading {
namespace {

using Choice = TraceColumns::Choice;

bool is_calendar(CellKind kind) { return kind == CellKind::clock || has_date(kind); }

std::vector<double> sample_numbers(const DataFile& file, std::size_t column) {
  std::vector<double> numbers;
  for (const StoredRow& row : file.sample()) {
    auto number = parse_decimal(row.cell(column), '.');
    if (!number || row.cell(column).find(',') != std::string_view::npos) {
      if (const auto with_comma = parse_decimal(row.cell(column), ',')) number = with_comma;
    }
    if (number) numbers.push_back(to_double(*number));
  }
  return numbers;
}

/// Whether a column mostly rises, as arrival times do and durations do not.
bool rises(const std::vector<double>& numbers) {
  std::size_t falls = 0;
  for (std::size_t i = 1; i < numbers.size(); ++i) falls += numbers[i] < numbers[i - 1] ? 1 : 0;
  return numbers.size() < 2 || (10 * falls <= numbers.size() && numbers.back() > numbers.front());
}

class ColumnChooser {
 public:
  ColumnChooser(const DataFile& file, const Settings& settings)
      : file_(file), settings_(settings), columns_(file.columns()) {
    for (const Column& column : columns_) meanings_.push_back(meaning_of(column.name));
  }

  TraceColumns choose(ServiceColumn need) {
    chosen_ = {given("date-column"),    given("time-column"),  given("gap-column"),
               given("service-column"), given("start-column"), given("end-column")};
    const bool wants_service = !settings_.has("service");
    recognise_customer_log(wants_service);
    if (!chosen_.time && !chosen_.gap) guess_arrivals();
    if (chosen_.time) pair_date_and_clock();
    if (wants_service && !chosen_.service) guess_service();
    if (chosen_.time && !chosen_.start) chosen_.start = comparable(named(Meaning::start));
    if (wants_service && !chosen_.has_service() &&
        (need == ServiceColumn::required || settings_.has("service-scale"))) {
      chosen_.service = unreadable({Meaning::service, Meaning::duration});
      if (!chosen_.service)
        file_.refuse_listing_columns(fmt::format(
            "{}: cannot tell which column holds the service times; give --service-column, or "
            "--start-column and --end-column, or a law with --service",
            file_.name()));
    }
    check_choices();
    return chosen_;
  }

 private:
  CellKind kind(const Choice& choice) const { return columns_[choice->index].kind; }

  Choice given(std::string_view name) const {
    const auto wanted = settings_.text(name);
    if (!wanted) return std::nullopt;
    return ChosenColumn{file_.find_column(*wanted, settings_.find(name)->origin), false};
  }

  template <class Test>
  std::vector<std::size_t> free_columns(Test test) const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (!chosen_.uses(i) && is_value(columns_[i].kind) && test(i)) found.push_back(i);
    }
    return found;
  }

  template <class Test>
  Choice only(Test test) const {
    const auto found = free_columns(test);
    return found.size() == 1 ? Choice({found.front(), true}) : std::nullopt;
  }

  Choice named(Meaning meaning) const {
    return only([&](std::size_t i) { return meanings_[i] == meaning; });
  }

  /// A well-named column without values, if no other could be meant: its first bad row tells the
  /// most.
  Choice unreadable(std::initializer_list<Meaning> meanings) const {
    const auto is_unexplained = [&](std::size_t i) { return meanings_[i] == Meaning::unknown; };
    if (!free_columns(is_unexplained).empty()) return std::nullopt;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (!chosen_.uses(i) && !is_value(columns_[i].kind) &&
          std::ranges::count(meanings, meanings_[i]) > 0) {
        return ChosenColumn{i, true};
      }
    }
    return std::nullopt;
  }

  /// The choice, if its values can be set against the arrival times.
  Choice comparable(const Choice& choice) const {
    if (!choice || !chosen_.time) return choice;
    const bool alike = is_calendar(kind(choice)) == is_calendar(kind(chosen_.time));
    return alike ? choice : std::nullopt;
  }

  void recognise_customer_log(bool wants_service) {
    if (!std::ranges::equal(columns_, customer_log_columns, {}, &Column::name)) return;
    const auto at = [&](std::string_view name) { return file_.find_column(name, ""); };
    if (chosen_.gap || (chosen_.time && chosen_.time->index != at("arrival"))) return;
    chosen_.time = {at("arrival"), false};
    chosen_.gap = {at("gap"), false};
    if (!chosen_.start) chosen_.start = {at("start"), false};
    if (wants_service && !chosen_.has_service()) chosen_.service = {at("service"), false};
    chosen_.lost = at("lost");
    chosen_.batch = at("batch");
  }

  void guess_arrivals() {
    chosen_.time = guess_time();
    if (!chosen_.time && !chosen_.date) chosen_.gap = named(Meaning::gap);
    // With no other time, a customer arrives when it starts.
    if (!chosen_.time && !chosen_.gap) {
      const bool unexplained =
          !free_columns([&](std::size_t i) {
             return meanings_[i] == Meaning::arrival || meanings_[i] == Meaning::time;
           }).empty();
      if (!unexplained) chosen_.time = chosen_.start ? chosen_.start : named(Meaning::start);
      if (chosen_.time) chosen_.time->guessed = true;
    }
    if (!chosen_.time && !chosen_.gap) chosen_.time = unreadable({Meaning::arrival, Meaning::time});
    if (chosen_.time || chosen_.gap) return;
    file_.refuse_listing_columns(
        fmt::format("{}: cannot tell which column holds the arrivals; give --time-column for "
                    "their times, or --gap-column for the gaps between them",
                    file_.name()));
  }

  Choice guess_time() const {
    const auto stamps = free_columns([&](std::size_t i) {
      return columns_[i].kind == CellKind::date_and_clock && meanings_[i] != Meaning::start &&
             meanings_[i] != Meaning::end;
    });
    if (const auto arrival = named(Meaning::arrival)) return arrival;
    // Beside a column of dates and times, a numeric "time" may well be the time taken.
    if (const auto time = named(Meaning::time)) {
      return stamps.empty() || is_calendar(kind(time)) ? time : std::nullopt;
    }
    if (stamps.size() == 1) return ChosenColumn{stamps.front(), true};
    if (!stamps.empty() || named(Meaning::gap) || named(Meaning::start)) return std::nullopt;
    const auto clock = only([&](std::size_t i) {
      return columns_[i].kind == CellKind::clock && meanings_[i] == Meaning::unknown;
    });
    if (clock) return clock;
    if (const auto date = only([&](auto i) { return columns_[i].kind == CellKind::date; })) {
      return date;
    }
    // A spreadsheet's serial dates, or epoch values.
    if (const auto date = named(Meaning::date);
        date && kind(date) == CellKind::number && !has_compact_date(date->index) &&
        free_columns([&](auto i) { return meanings_[i] == Meaning::unknown; }).empty()) {
      return date;
    }
    return file_.has_names() && columns_.size() > 1 ? std::nullopt : guess_time_by_shape();
  }

  Choice guess_time_by_shape() const {
    const auto values = free_columns([](std::size_t) { return true; });
    if (values.empty() || values.size() > 2) return std::nullopt;
    const std::vector<double> first = sample_numbers(file_, values[0]);
    if (columns_[values[0]].kind != CellKind::number || !rises(first)) return std::nullopt;
    if (values.size() == 2) {
      // Two rising columns may be arrivals and departures, and "1,5" may be one number.
      const std::vector<double> second = sample_numbers(file_, values[1]);
      if (second.size() >= 5 && rises(second) && second.back() > first.back()) return std::nullopt;
      const auto is_whole = [](double x) { return x == std::floor(x); };
      if (settings_.has("service") && file_.layout() != nullptr &&
          file_.layout()->delimiter == ',' && std::ranges::all_of(first, is_whole) &&
          std::ranges::all_of(second, is_whole)) {
        return std::nullopt;
      }
    }
    return ChosenColumn{values[0], true};
  }

  void pair_date_and_clock() {
    if (chosen_.date) return;
    const std::size_t at = chosen_.time->index;
    if (kind(chosen_.time) == CellKind::clock) {
      chosen_.date = only([&](std::size_t i) {
        const bool dated = columns_[i].kind == CellKind::date;
        if (meanings_[i] == Meaning::date) return dated || has_compact_date(i);
        return dated && i + 1 == at;
      });
    } else if (kind(chosen_.time) == CellKind::date) {
      const auto clock = only([&](std::size_t i) {
        return columns_[i].kind == CellKind::clock &&
               (meanings_[i] == Meaning::time || (i == at + 1 && meanings_[i] == Meaning::unknown));
      });
      if (clock) chosen_.date = std::exchange(chosen_.time, clock);
    }
  }

  bool has_compact_date(std::size_t column) const {
    const auto moment = parse_moment(file_.sample().front().cell(column), true);
    return moment && moment->date && !moment->clock;
  }

  void guess_service() {
    const auto amount = [&](Meaning meaning) {
      return only([&](auto i) { return meanings_[i] == meaning && !has_date(columns_[i].kind); });
    };
    if (!chosen_.end && !chosen_.start) chosen_.service = amount(Meaning::service);
    if (chosen_.service) return;
    const bool starts_on_arrival = chosen_.time && meanings_[chosen_.time->index] == Meaning::start;
    const Choice start = chosen_.start ? chosen_.start : comparable(named(Meaning::start));
    const Choice end = chosen_.end ? chosen_.end : comparable(named(Meaning::end));
    if (chosen_.end || (end && (start || starts_on_arrival))) {
      chosen_.start = start;
      chosen_.end = end;
      return;
    }
    for (const Meaning meaning : {Meaning::service, Meaning::duration, Meaning::response}) {
      const auto is_named = [&](std::size_t i) { return meanings_[i] == meaning; };
      if (free_columns(is_named).empty()) continue;
      chosen_.service = amount(meaning);
      return;
    }
    chosen_.service = only([&](std::size_t i) {
      return !file_.has_names() ||
             (columns_[i].kind == CellKind::duration && meanings_[i] == Meaning::unknown);
    });
  }

  void check_choices() const {
    const auto refuse = [&](const Choice& choice, std::string_view why) {
      file_.refuse_listing_columns(
          fmt::format("{}: {} {}", file_.name(), file_.label(choice->index), why));
    };
    const auto same = [](const Choice& a, const Choice& b) {
      return a && b && a->index == b->index;
    };
    if (same(chosen_.time, chosen_.service) || same(chosen_.start, chosen_.end)) {
      refuse(chosen_.service ? chosen_.service : chosen_.end, "was given for two different things");
    }
    if (chosen_.date && kind(chosen_.time) != CellKind::clock) {
      refuse(chosen_.time, "does not hold times of day, which --date-column needs");
    }
    if (chosen_.service && chosen_.time && !file_.has_names() &&
        kind(chosen_.time) == CellKind::date && kind(chosen_.service) == CellKind::clock &&
        chosen_.service->index == chosen_.time->index + 1 && file_.layout() != nullptr &&
        file_.layout()->delimiter == blanks) {
      refuse(chosen_.service, "is the time of day after the date, not a service time");
    }
    if (chosen_.gap && !chosen_.time && chosen_.end.has_value() != chosen_.start.has_value()) {
      refuse(chosen_.gap, "holds gaps, so --start-column and --end-column go together");
    }
    for (const Choice& choice : {chosen_.start, chosen_.end}) {
      if (choice && is_value(kind(choice)) && !comparable(choice)) {
        refuse(choice, "and the arrival times must both be numbers, or both dates or clock times");
      }
    }
  }

  const DataFile& file_;
  const Settings& settings_;
  const std::vector<Column>& columns_;
  std::vector<Meaning> meanings_;
  TraceColumns chosen_;
};

}  // namespace

bool TraceColumns::uses(std::size_t column) const {
  return std::ranges::any_of(
      parts(), [&](const auto& part) { return part.second && part.second->index == column; });
}

std::size_t TraceColumns::last_used() const {
  std::size_t last = 0;
  for (const auto& [name, choice] : parts()) last = std::max(last, choice ? choice->index : 0);
  return last;
}

void check_column_settings(const Settings& settings) {
  static constexpr std::array<std::string_view, 3> conflicts[] = {
      {"time-column", "gap-column", "the arrivals"},
      {"date-column", "gap-column", "the arrivals"},
      {"service", "service-column", "the service times"},
      {"service", "end-column", "the service times"},
      {"service", "service-scale", "the service times"},
      {"service", "service-unit", "the service times"},
      {"service-column", "end-column", "the service times"}};
  for (const auto& [one, other, subject] : conflicts) {
    if (!settings.has(one) || !settings.has(other)) continue;
    throw model::InputError(fmt::format("{} and {} both set {} of the trace; give only one of them",
                                        settings.find(one)->origin, settings.find(other)->origin,
                                        subject));
  }
}

TraceColumns choose_trace_columns(const DataFile& file, const Settings& settings,
                                  ServiceColumn service) {
  return ColumnChooser(file, settings).choose(service);
}

}  // namespace crossq::io::reading
