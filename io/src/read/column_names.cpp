#include "read/column_names.hpp"

#include <vector>

#include "crossq/model/text.hpp"
#include "read/amount_text.hpp"
#include "read/characters.hpp"

namespace crossq::io::reading {
namespace {

bool is_name_character(char c) { return is_letter(c) || is_digit(c) || !is_ascii(c); }

/// "arrivalTime (ms)" has the words arrival, time and ms.
std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  char before = ' ';
  for (const char c : name) {
    const bool hump = c >= 'A' && c <= 'Z' && before >= 'a' && before <= 'z';
    if (is_name_character(c)) {
      if (hump || !is_name_character(before)) words.emplace_back();
      words.back() += c;
    }
    before = c;
  }
  for (std::string& word : words) word = model::lower_case(word);
  return words;
}

Meaning meaning_of_stem(std::string_view stem) {
  static constexpr std::pair<Meaning, std::string_view> stems[] = {
      {Meaning::arrival,
       " arrival arrived arrive arr timeofarrival submit submitted submission enqueue enqueued "
       "queued received created checkin "},
      {Meaning::time, " time timestamp ts t datetime epoch unix event clock timeofday when "},
      {Meaning::date, " date day datum fecha arrivaldate "},
      {Meaning::gap, " gap interarrival iat timebetweenarrivals arrivalgap "},
      {Meaning::start,
       " start started begin began servicestart servicestarted startservice servicebegin "
       "servicebegins timeservicebegins "},
      {Meaning::end,
       " end ended finish finished stop done departure departed depart completion completed exit "
       "serviceend serviceends endservice timeserviceends "},
      {Meaning::service, " service serviceduration svc processing handle handling burst "},
      {Meaning::duration, " duration dur elapsed run execution exec "},
      {Meaning::response, " latency response timetaken sojourn "},
      {Meaning::value, " value values x bin wait waiting w size "},
      {Meaning::count, " count counts frequency freq n weight occurrences "},
      {Meaning::probability, " p prob probability cdf f ft pwt pmf cumulative share "},
      {Meaning::row_number, " id index idx i no nr row customer job unnamed0 "}};
  if (stem.empty()) return Meaning::unknown;
  const std::string word = " " + std::string(stem) + " ";
  for (const auto& [meaning, words] : stems) {
    if (words.find(word) != std::string_view::npos) return meaning;
  }
  return Meaning::unknown;
}

int lower_code_point(int c) {
  const auto within = [c](int low, int high) { return c >= low && c <= high; };
  if (within(0xC0, 0xDE) || within(0x391, 0x3A9) || within(0x410, 0x42F)) return c + 0x20;
  if (within(0x400, 0x40F)) return c + 0x50;
  if (within(0x100, 0x137) || within(0x14A, 0x177)) return c | 1;
  if (within(0x139, 0x148) || within(0x179, 0x17E)) return c + c % 2;
  return c;
}

/// The letter under an accent of Latin-1, so that composed and decomposed spellings meet.
char unaccented(int c) {
  constexpr std::string_view letters = "aaaaaa ceeeeiiii nooooo  uuuuy y";
  return c >= 0xE0 && c <= 0xFF ? letters[c - 0xE0] : ' ';
}

}  // namespace

Meaning meaning_of(std::string_view name) {
  std::vector<std::string> words = words_of(name);
  const auto drop_last = [&](bool wanted) {
    if (wanted && words.size() > 1) words.pop_back();
  };
  if (words.empty()) return Meaning::unknown;
  drop_last(seconds_in_unit(words.back()).has_value());
  drop_last(is_one_of(words.back(), {"in", "utc", "epoch", "unix", "iso"}) && words[0] != "check");
  std::string stem;
  for (const std::string& word : words) stem += word;
  if (const Meaning meaning = meaning_of_stem(stem); meaning != Meaning::unknown) return meaning;
  for (const std::string_view ending : {"timestamp", "datetime", "times", "time", "at", "ts"}) {
    if (!stem.ends_with(ending)) continue;
    const Meaning meaning = meaning_of_stem(stem.substr(0, stem.size() - ending.size()));
    if (meaning != Meaning::unknown && meaning != Meaning::row_number) return meaning;
  }
  return Meaning::unknown;
}

std::string folded_name(std::string_view name) {
  std::string folded;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const auto byte = static_cast<unsigned char>(name[i]);
    if (byte < 0xC2 || byte > 0xDF || i + 1 == name.size()) {
      if (is_name_character(name[i])) folded += name[i];
      continue;
    }
    const int c = lower_code_point((byte & 0x1F) << 6 | (name[++i] & 0x3F));
    if (unaccented(c) != ' ') {
      folded += unaccented(c);
    } else if (c != 0xA0 && (c < 0x300 || c > 0x36F)) {
      folded += static_cast<char>(0xC0 | c >> 6);
      folded += static_cast<char>(0x80 | (c & 0x3F));
    }
  }
  return model::lower_case(folded);
}

std::optional<std::string> unit_in_name(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  if (words.size() < 2 || !seconds_in_unit(words.back())) return std::nullopt;
  return words.back();
}

}  // namespace crossq::io::reading
