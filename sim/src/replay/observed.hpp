#pragma once

#include <functional>
#include <vector>

#include "crossq/sim/replay.hpp"

namespace crossq::sim::trace {

/// The observations of one distribution in a replay. It keeps the first million as they are; after
/// that it keeps only weights, at values rounded up by at most `resolution`.
class Observed {
 public:
  static constexpr std::size_t most_exact = std::size_t{1} << 20;
  static constexpr int kept_bits = 14;
  static constexpr double resolution = 1.0 / (1 << kept_bits);

  /// Counts have weights, and are held without loss up to 2^15.
  explicit Observed(bool is_count) : is_count_(is_count), is_rounded_(is_count) {}

  void add(double value, double weight) {
    total_ += weight;
    if (!is_rounded_ && exact_.size() == most_exact) round_all();
    if (is_rounded_) {
      add_rounded(value, weight);
    } else {
      exact_.push_back(value);
    }
  }
  bool has_lost_digits() const { return is_rounded_ && !is_count_; }

  /// Ends the adding. Values within `slack` of each other are then one value.
  void finish(double slack);
  /// The least value with at least this share at or below it; NaN if there is none.
  double quantile(double p) const;
  /// On a few hundred of the values.
  ObservedCurve curve(bool positive_only) const;

 private:
  void round_all();
  void add_rounded(double value, double weight);
  /// Visits the distinct values in order, each with the weight at or below it.
  void for_each(const std::function<void(double value, double up_to)>& visit) const;

  bool is_count_;
  bool is_rounded_;
  double total_ = 0;
  double slack_ = 0;
  std::vector<double> exact_;
  double at_zero_ = 0;
  std::vector<std::vector<double>> octaves_;  // weights by exponent, then by leading bits
};

}  // namespace crossq::sim::trace
