#include "crossq/model/parse_law.hpp"

#include <charconv>
#include <cmath>
#include <numeric>

#include "crossq/model/text.hpp"
#include "family_math.hpp"
#include "law_catalogue.hpp"

namespace crossq::model {
namespace {

std::optional<double> decimal_number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

class LawParser {
 public:
  LawParser(std::string_view text, const LawFileReader& read_file)
      : text_(text), read_file_(read_file) {}

  Law whole_text() {
    const Law parsed = law(0);
    if (next() != '\0' || at_ < text_.size()) fail("nothing more");
    return Law::mixture({{1, parsed}}, std::string(trimmed(text_)));
  }

 private:
  Law law(int depth) {
    if (depth > max_mix_depth) {
      throw InputError(fmt::format("mix is nested more than {} deep; flatten it", max_mix_depth));
    }
    double factor = 1;
    if (starts_number()) {
      factor = number("a constant");
      if (!accept('*')) return Law::constant(factor);
    }
    const std::string name = word();
    if (name.empty()) fail("a law such as exp(mean=1)");
    check_known(name);
    expect('(');
    const Law parsed = name == "pmf"             ? table()
                       : name == "mix"           ? mixture(depth)
                       : is_parametric_law(name) ? make_parametric_law(name, arguments())
                                                 : from_file(name);
    return parsed.scaled(factor);
  }

  static void check_known(const std::string& name) {
    if (is_parametric_law(name)) return;
    std::vector<std::string> names = parametric_law_names();
    for (const char* other : {"pmf", "mix", "empirical", "histogram"}) {
      if (name == other) return;
      names.emplace_back(other);
    }
    throw InputError(fmt::format("unknown law {}; {}", in_quotes(name), suggest(name, names)));
  }

  /// Reads "item, item, …)".
  template <class Item>
  void list(Item item) {
    while (!accept(')')) {
      item();
      if (!accept(',') && next() != ')') fail("',' or ')'");
    }
  }

  std::vector<LawArgument> arguments() {
    std::vector<LawArgument> given;
    list([&] {
      const std::size_t start = at_;
      std::string name = starts_number() ? "" : word();
      if (!accept('=')) {
        name.clear();
        at_ = start;
      }
      given.push_back({name, number(name.empty() ? "a parameter" : name)});
    });
    return given;
  }

  Law table() {
    Table table;
    list([&] {
      table.values.push_back(number("a value"));
      expect(':');
      table.probabilities.push_back(number("a probability"));
    });
    return Law(std::move(table));
  }

  Law mixture(int depth) {
    std::vector<std::pair<double, Law>> terms;
    list([&] {
      const double weight = number("a probability");
      expect(':');
      terms.emplace_back(weight, law(depth + 1));
      // Each du is small to write and large to hold, so count before the next is built.
      const auto* atoms = std::get_if<Table>(&terms.back().second.components().back().family);
      listed_values_ += atoms != nullptr ? atoms->values.size() : 0;
      if (listed_values_ > max_support) {
        throw InputError(fmt::format("the mixture lists more than {} values", max_support));
      }
    });
    return Law::mixture(terms);
  }

  Law from_file(const std::string& name) {
    LawFile file{name == "empirical" ? LawFile::Kind::empirical : LawFile::Kind::histogram};
    skip_key("file");
    file.path = free_text(true);
    if (file.path.empty()) fail("a file name");
    if (accept(',')) {
      if (!skip_key("column")) fail("column=");
      file.column = free_text(false);
    }
    expect(')');
    if (!read_file_) throw InputError(name + "() needs a reader of files, and none was given");
    Table counts = tidied(read_file_(file));
    const long double total =
        std::accumulate(counts.probabilities.begin(), counts.probabilities.end(), 0.0L);
    if (total == 0) throw InputError(in_quotes(file.path) + " holds no values");
    for (double& count : counts.probabilities) count = static_cast<double>(count / total);
    return Law(std::move(counts));
  }

  bool skip_key(std::string_view key) {
    const std::size_t start = at_;
    if (word() == key && accept('=')) return true;
    at_ = start;
    return false;
  }

  /// A quoted text, or all up to the closing bracket. File names may hold commas and brackets.
  std::string free_text(bool ends_at_column) {
    const char quote = next();
    if (quote == '"' || quote == '\'') {
      const std::size_t start = at_ + 1;
      at_ = std::min(text_.find(quote, start), text_.size());
      const std::string_view inside = text_.substr(start, at_ - start);
      expect(quote);
      return std::string(inside);
    }
    const std::size_t start = at_;
    for (int open = 0; at_ < text_.size(); ++at_) {
      open += text_[at_] == '(' ? 1 : text_[at_] == ')' ? -1 : 0;
      if (open < 0 || (ends_at_column && text_[at_] == ',' && column_follows())) break;
    }
    return std::string(trimmed(text_.substr(start, at_ - start)));
  }

  bool column_follows() {
    const std::size_t comma = at_++;
    const bool follows = skip_key("column");
    at_ = comma;
    return follows;
  }

  bool starts_number() {
    return std::string_view("0123456789.+-").find(next()) != std::string_view::npos;
  }

  double number(std::string_view what) {
    next();
    const std::size_t end = std::min(text_.find_first_of(",:()=*", at_), text_.size());
    if (end == at_) fail("a number");
    const double value = parse_number(text_.substr(at_, end - at_), what);
    at_ = end;
    return value;
  }

  std::string word() {
    next();
    const std::size_t end = std::min(text_.find_first_of(",:()=* \t\r\n", at_), text_.size());
    const std::string_view found = text_.substr(at_, end - at_);
    at_ = end;
    return lower_case(found);
  }

  /// The next character that is not blank; 0 at the end.
  char next() {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool accept(char c) {
    if (next() != c) return false;
    ++at_;
    return true;
  }

  void expect(char c) {
    if (!accept(c)) fail(fmt::format("'{}'", c));
  }

  [[noreturn]] void fail(std::string_view expected) const {
    throw InputError(
        fmt::format("expected {} at character {}, but found {}", expected, at_ + 1,
                    at_ < text_.size() ? in_quotes(text_.substr(at_, 12)) : "the end"));
  }

  std::string_view text_;
  const LawFileReader& read_file_;
  std::size_t at_ = 0;
  std::size_t listed_values_ = 0;
};

}  // namespace

Law parse_law(std::string_view text, const LawFileReader& read_file) {
  try {
    return LawParser(text, read_file).whole_text();
  } catch (const InputError& error) {
    throw InputError(fmt::format("in {}: {}", in_quotes(text), error.what()));
  }
}

double parse_number(std::string_view text, std::string_view what) {
  const std::size_t slash = text.find('/');
  std::optional<double> value = decimal_number(text.substr(0, slash));
  if (value && slash != std::string_view::npos) {
    const auto divisor = decimal_number(text.substr(slash + 1));
    value = divisor && std::isfinite(*divisor) ? std::optional(*value / *divisor) : std::nullopt;
  }
  if (!value || !std::isfinite(*value)) {
    throw InputError(fmt::format("{} must be a finite number such as 0.25 or 1/3, but was {}",
                                 printable(what), in_quotes(trimmed(text))));
  }
  return *value;
}

}  // namespace crossq::model
