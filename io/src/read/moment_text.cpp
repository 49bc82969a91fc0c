#include "read/moment_text.hpp"

#include <chrono>
#include <string>

#include "crossq/model/text.hpp"
#include "read/characters.hpp"

namespace crossq::io::reading {
namespace {

bool abbreviates(std::string_view word, std::string_view name) {
  return word.size() >= 3 && name.starts_with(word);
}

std::optional<int> month_number(std::string_view word) {
  static constexpr std::array months = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
  for (std::size_t i = 0; i < months.size(); ++i) {
    if (abbreviates(word, months[i])) return static_cast<int>(i) + 1;
  }
  return std::nullopt;
}

bool is_filler(std::string_view word) {
  for (const char* day :
       {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) {
    if (abbreviates(word, day)) return true;
  }
  return is_one_of(word, {"at", "st", "nd", "rd", "th"});
}

// Only differences matter, so an abbreviation with two meanings does no harm.
std::optional<int> zone_offset(std::string_view word) {
  static constexpr std::pair<std::string_view, double> zones[] = {
      {"z", 0},     {"utc", 0},   {"gmt", 0},   {"ut", 0},   {"wet", 0},  {"west", 1},
      {"bst", 1},   {"cet", 1},   {"cest", 2},  {"eet", 2},  {"eest", 3}, {"msk", 3},
      {"ist", 5.5}, {"sgt", 8},   {"hkt", 8},   {"jst", 9},  {"kst", 9},  {"aest", 10},
      {"aedt", 11}, {"nzst", 12}, {"nzdt", 13}, {"est", -5}, {"edt", -4}, {"cst", -6},
      {"cdt", -5},  {"mst", -7},  {"mdt", -6},  {"pst", -8}, {"pdt", -7}};
  for (const auto& [name, hours] : zones) {
    if (word == name) return static_cast<int>(hours * 3600);
  }
  return std::nullopt;
}

/// Reads the parts of a moment in whatever order they come.
class MomentScanner {
 public:
  MomentScanner(std::string_view text, bool compact) : rest_(text), compact_(compact) {}

  std::optional<MomentText> scan() {
    if (rest_.empty() || !(is_digit(rest_[0]) || is_letter(rest_[0]))) return std::nullopt;
    while (!rest_.empty()) {
      if (!take_part()) return std::nullopt;
    }
    if (count_ == 0 ? !moment_.clock : !finish_date()) return std::nullopt;
    if (moment_.clock && !moment_.is_duration() &&
        (!moment_.clock->has_hours || Decimal{86401, 0} < moment_.clock->seconds)) {
      return std::nullopt;
    }
    return moment_;
  }

 private:
  bool take_part() {
    const char c = rest_[0];
    if (is_digit(c)) return take_number();
    if (is_letter(c)) return take_word();
    const bool date_is_open = count_ == 1 || count_ == 2;
    if (moment_.clock && (c == '+' || (c == '-' && !date_is_open))) return take_offset();
    if (moment_.offset && (c == '[' || c == '(')) {  // the zone's name, after its offset
      const bool closed = rest_.ends_with(c == '[' ? ']' : ')');
      rest_ = {};
      return closed;
    }
    if (take(rest_, "年") || take(rest_, "月") || take(rest_, "日")) return true;
    date_.dotted = date_.dotted || (c == '.' && count_ == 1);
    rest_.remove_prefix(1);
    if (c == ':' || c == '_') return count_ == 3 && !moment_.clock;
    return c == ' ' || c == ',' || c == '-' || c == '/' || c == '.';
  }

  bool take_number() {
    const std::string_view digits = take_while(rest_, is_digit);
    if (count_ == 0 && digits.size() >= 8) return take_compact(digits);
    if (count_ == 3) return take_clock(digits);
    if (count_ < 2 || digits.size() <= 2) {
      if (rest_.starts_with(':')) return take_clock(digits);
    }
    return add_field(digits);
  }

  bool add_field(std::string_view digits) {
    if (digits.size() == 3 || digits.size() > 4) return false;
    widths_[count_] = digits.size();
    date_.fields[count_++] = whole_number(digits);
    return true;
  }

  bool take_compact(std::string_view digits) {
    if (!compact_ && !(digits.size() == 8 && rest_.size() >= 5)) return false;
    if (digits.size() == 8 && rest_.starts_with('.')) return false;
    add_field(digits.substr(0, 4));
    add_field(digits.substr(4, 2));
    add_field(digits.substr(6, 2));
    return digits.size() == 8 || take_clock(digits.substr(8));
  }

  bool take_clock(std::string_view first) {
    if (moment_.clock || first.size() > 6) return false;
    std::array<int, 3> parts{whole_number(first), 0, 0};
    std::size_t count = 1;
    if (count_ == 3 && (first.size() == 4 || first.size() == 6)) {
      for (count = 0; 2 * count < first.size(); ++count) {
        parts[count] = whole_number(first.substr(2 * count, 2));
      }
    }
    const char separator = count_ == 3 && count == 1 && rest_.starts_with('.') ? '.' : ':';
    for (; count < 3 && take(rest_, {&separator, 1}); ++count) {
      const std::string_view digits = take_while(rest_, is_digit);
      if (digits.empty() || digits.size() > 2) return false;
      parts[count] = whole_number(digits);
    }
    if (count == 1 || parts[1] > 59 || parts[2] > 60) return false;
    const auto fraction = take_fraction();
    ClockText& clock = moment_.clock.emplace();
    clock.has_hours = count == 3 || !fraction;
    clock.has_seconds = count == 3 || fraction;
    const std::int64_t minutes = std::int64_t{parts[0]} * 60 + parts[1];
    clock.seconds = {clock.has_hours ? minutes * 60 + parts[2] : minutes, 0};
    if (fraction) clock.seconds = clock.seconds + *fraction;
    return true;
  }

  std::optional<Decimal> take_fraction() {
    if (rest_.size() < 2 || !is_digit(rest_[1])) return std::nullopt;
    std::string_view after = rest_.substr(1);
    const std::string_view digits = take_while(after, is_digit);
    if (rest_[0] != '.' && rest_[0] != ',' && !(rest_[0] == ':' && digits.size() == 3)) {
      return std::nullopt;
    }
    rest_ = after;
    Decimal fraction;
    for (const char c : digits.substr(0, 24)) {
      fraction = {fraction.digits * 10 + (c - '0'), fraction.exponent - 1};
    }
    return fraction;
  }

  bool take_offset() {
    const int sign = rest_[0] == '-' ? -1 : 1;
    rest_.remove_prefix(1);
    std::string_view hours = take_while(rest_, is_digit);
    std::string_view minutes = take(rest_, ":") ? take_while(rest_, is_digit) : "";
    if (hours.size() == 4 && minutes.empty()) {
      minutes = hours.substr(2);
      hours = hours.substr(0, 2);
    }
    if (hours.empty() || hours.size() > 2 || minutes.size() > 2 || has_numeric_offset_)
      return false;
    has_numeric_offset_ = true;
    moment_.offset = sign * (whole_number(hours) * 3600 + whole_number(minutes) * 60);
    return whole_number(hours) <= 14 && whole_number(minutes) <= 59;
  }

  bool take_word() {
    std::string word = model::lower_case(take_while(rest_, is_letter));
    if (word == "t") return count_ == 3;
    if ((word == "a" || word == "p") && (take(rest_, ".m.") || take(rest_, ".M."))) word += 'm';
    if (word == "am" || word == "pm") return set_meridiem(word == "pm");
    if (const auto offset = moment_.clock ? zone_offset(word) : std::nullopt) {
      if (!moment_.offset) moment_.offset = offset;
      return true;
    }
    const auto month = month_number(word);
    if (!month) return is_filler(word) || has_numeric_offset_;
    if (count_ > 1 || named_month_) return false;
    named_month_ = count_;
    date_.fields[count_++] = *month;
    return true;
  }

  bool set_meridiem(bool afternoon) {
    if (!moment_.clock || moment_.clock->has_meridiem) return false;
    Decimal& seconds = moment_.clock->seconds;
    constexpr Decimal noon{43200, 0};
    if (!(seconds < Decimal{46800, 0})) {  // 13:05 PM says the same thing twice
      moment_.clock->has_meridiem = true;
      return afternoon;
    }
    if (!(seconds < noon)) seconds = seconds - noon;
    if (afternoon) seconds = seconds + noon;
    moment_.clock->has_meridiem = true;
    return true;
  }

  bool finish_date() {
    if (count_ != 3 || widths_[1] == 4) return false;
    if (widths_[0] == 4) {
      date_.order = DateOrder::ymd;
    } else if (widths_[2] == 1) {
      return false;
    } else if (named_month_) {
      date_.order = *named_month_ == 0 ? DateOrder::mdy : DateOrder::dmy;
    }
    date_.short_year = widths_[0] != 4 && widths_[2] != 4;
    moment_.date = date_;
    return true;
  }

  std::string_view rest_;
  bool compact_;
  MomentText moment_;
  DateText date_;
  std::array<std::size_t, 3> widths_{};
  std::size_t count_ = 0;
  std::optional<std::size_t> named_month_;
  bool has_numeric_offset_ = false;
};

}  // namespace

int whole_number(std::string_view digits) {
  int value = 0;
  for (const char c : digits) value = value * 10 + (c - '0');
  return value;
}

std::optional<std::int64_t> DateText::day(DateOrder assumed) const {
  auto [day, month, year] = fields;
  if (order.value_or(assumed) == DateOrder::mdy) std::swap(day, month);
  if (order.value_or(assumed) == DateOrder::ymd) std::swap(day, year);
  if (short_year) year += year < 69 ? 2000 : 1900;
  if (day > 31 || month > 12) return std::nullopt;
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count();
}

std::optional<MomentText> parse_moment(std::string_view text, bool compact) {
  constexpr std::size_t longest_moment = 100;
  if (text.size() > longest_moment) return std::nullopt;
  return MomentScanner(text, compact).scan();
}

}  // namespace crossq::io::reading
