#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>

#include "family_math.hpp"

namespace crossq::model {
namespace {

long double whole_power(double x, int order) {
  long double power = 1;
  for (int i = 0; i < order; ++i) power *= x;
  return power;
}

class TableMath final : public FamilyMath {
 public:
  explicit TableMath(const Table& table) : table_(table) {}

  std::string text() const override {
    const auto& [values, probabilities] = table_;
    if (values.size() == 1) return fmt::format("det({})", values[0]);
    std::string text = "pmf(";
    for (std::size_t i = 0; i < values.size(); ++i) {
      text += fmt::format("{}:{},", values[i], probabilities[i]);
    }
    text.back() = ')';
    return text;
  }

  Family scaled(double factor) const override {
    Table table = table_;
    for (double& value : table.values) value *= factor;
    return table;
  }

  double moment(int order) const override {
    return sum_over(table_, [&](double x) { return std::pow(x, order); }).value;
  }

  double variance() const override {
    if (table_.values.size() == 1) return 0;
    const double mean = moment(1);
    return sum_over(table_, [&](double x) { return (x - mean) * (x - mean); }).value;
  }

  double partial_moment(int order, double x, Side side) const override {
    const auto& values = table_.values;
    const auto past = std::upper_bound(values.begin(), values.end(), x * (1 + 2 * rounding));
    return running_sums(order, side)[static_cast<std::size_t>(past - values.begin())];
  }

  double quantile(double mass, Side side) const override {
    const std::vector<double>& sums = running_sums(0, side);
    const auto reached = std::partition_point(sums.begin() + 1, sums.end() - 1, [&](double sum) {
      return side == Side::below ? sum < mass * (1 - rounding) : sum > mass * (1 + rounding);
    });
    return table_.values[static_cast<std::size_t>(reached - sums.begin()) - 1];
  }

  double log_mgf(double s) const override {
    return log_mean_exp(table_.probabilities, [&](std::size_t i) { return s * table_.values[i]; });
  }

  Integral expect(const std::function<double(double)>& f,
                  std::span<const double> /*breaks*/) const override {
    return sum_over(table_, f);
  }

  double lowest() const override { return table_.values.front(); }
  double highest() const override { return table_.values.back(); }
  Table atoms(double /*neglected*/) const override { return table_; }
  std::span<const double> lattice_basis() const override { return table_.values; }

 private:
  struct Sums {
    std::once_flag once;
    std::vector<double> values;
  };

  /// Element i sums the atoms before the i-th, or those from it on. Made on first use, because
  /// all ten of them would take five times the table's memory.
  const std::vector<double>& running_sums(int order, Side side) const {
    Sums& sums = sums_.at(static_cast<std::size_t>(order)).at(side == Side::below ? 0 : 1);
    std::call_once(sums.once, [&] {
      const std::size_t size = table_.values.size();
      sums.values.assign(size + 1, 0);
      long double sum = 0;
      for (std::size_t n = 0; n < size; ++n) {
        const std::size_t i = side == Side::below ? n : size - 1 - n;
        sum += table_.probabilities[i] * whole_power(table_.values[i], order);
        sums.values[side == Side::below ? i + 1 : i] = static_cast<double>(sum);
      }
      if (order == 0) sums.values[side == Side::below ? size : 0] = 1;
    });
    return sums.values;
  }

  const Table& table_;
  mutable std::array<std::array<Sums, 2>, highest_partial_moment + 1> sums_;
};

}  // namespace

std::unique_ptr<FamilyMath> math_of(const Table& family) {
  return std::make_unique<TableMath>(family);
}

Table tidied(Table table) {
  auto& [values, probabilities] = table;
  if (values.size() != probabilities.size()) {
    throw InputError(
        fmt::format("{} values came with {} probabilities", values.size(), probabilities.size()));
  }
  std::vector<std::pair<double, double>> atoms;
  atoms.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    require_not_negative("a value", values[i]);
    // Adding 0 turns −0 into 0.
    if (require_not_negative("a probability", probabilities[i]) > 0) {
      atoms.emplace_back(values[i] + 0.0, probabilities[i]);
    }
  }
  if (!std::is_sorted(atoms.begin(), atoms.end())) std::sort(atoms.begin(), atoms.end());
  values.clear();
  probabilities.clear();
  long double mass = 0;
  for (const auto& [value, probability] : atoms) {
    if (values.empty() || value > values.back() * (1 + rounding)) {
      values.push_back(value);
      probabilities.push_back(0);
      mass = 0;
    }
    mass += probability;
    probabilities.back() = static_cast<double>(mass);
  }
  if (values.size() > max_support) {
    throw InputError(fmt::format("the law has {} distinct values, and the limit is {}; round them",
                                 values.size(), max_support));
  }
  values.shrink_to_fit();
  probabilities.shrink_to_fit();
  return table;
}

Integral sum_over(const Table& table, const std::function<double(double)>& f) {
  long double sum = 0;
  long double magnitude = 0;
  for (std::size_t i = 0; i < table.values.size(); ++i) {
    const long double term = static_cast<long double>(table.probabilities[i]) * f(table.values[i]);
    sum += term;
    magnitude += std::abs(term);
  }
  return {static_cast<double>(sum), static_cast<double>(magnitude) * rounding};
}

double log_mean_exp(std::span<const double> weights,
                    const std::function<double(std::size_t)>& exponent) {
  std::vector<double> exponents(weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) exponents[i] = exponent(i);
  const double top = *std::max_element(exponents.begin(), exponents.end());
  if (exponents.size() == 1 || std::isinf(top)) return top;
  const auto weighted = [&](auto f) {
    long double sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) sum += weights[i] * f(exponents[i]);
    return static_cast<double>(sum);
  };
  if (top > -1 && top < 500) {
    const double excess = weighted([](double e) { return std::expm1(e); });
    if (excess > -0.5) return std::log1p(excess);
  }
  return top + std::log(weighted([&](double e) { return std::exp(e - top); }));
}

}  // namespace crossq::model
