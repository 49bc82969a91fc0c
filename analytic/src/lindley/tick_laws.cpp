#include "lindley/tick_laws.hpp"

#include <numeric>

#include "lindley/fft.hpp"

namespace crossq::analytic::lindley {

/// An arrival finds more than n customers if the one who came n + 1 gaps before is still there.
/// At a random time the last of those gaps is replaced by the time since the latest arrival.
class CountTails {
 public:
  CountTails(const TickLaws::Inputs& inputs, const TailTable& wait, const SumTails& sojourn)
      : gap_(inputs.gap), add_gap_(gap_.mass), gap_mean_(inputs.gap_mean), span_(wait.span) {
    const Ticks end = wait.end() + inputs.service.last();
    if (real(end) + real(gap_.last()) > 2 * most_ticks) return;
    decay_ = wait.decay / real(span_);
    for (Ticks k = 0; k < end + span_; ++k) {
      const Value tail = sojourn.at(k);
      staying_.push_back(tail.value);
      error_ = std::max(error_, tail.error);
    }
    beyond_ = tail_sums(staying_);
    if (decay_ > 0) {
      const double period = std::accumulate(staying_.end() - span_, staying_.end(), 0.0);
      const double rest = period / std::expm1(wait.decay);
      for (double& term : beyond_) term += rest;
    }
  }

  Value tail(Variable variable, Ticks n) {
    const std::scoped_lock lock(mutex_);
    if (staying_.empty()) return {0.5, 0.5};
    while (std::ssize(found_) <= n && !is_geometric() && !is_spent()) advance();
    const std::vector<double>& tails = variable == Variable::present ? present_ : found_;
    const double error = 2 * error_ + 1e-13 + lost_;
    if (n < std::ssize(tails)) return {tails[static_cast<std::size_t>(n)], error};
    if (!is_geometric()) return {0, tails.back() + error};
    const double more = real(n - std::ssize(tails) + 1);
    return {tails.back() * std::exp(more * gap_.log_mgf(-decay_)), error};
  }

 private:
  static constexpr double most_ticks = 1 << 21;

  /// P(S > k), and the sum of that over the ticks from k on.
  std::pair<double, double> sojourn_at(Ticks k) const {
    const Ticks past = k - (std::ssize(staying_) - 1);
    const Ticks back = past > 0 ? (past + span_ - 1) / span_ * span_ : 0;
    const auto i = static_cast<std::size_t>(k - back);
    const double factor = back > 0 ? std::exp(-decay_ * real(back)) : 1;
    return {staying_[i] * factor, (staying_[i] + beyond_[i]) * factor};
  }

  void advance() {
    if (found_.empty()) excess_ = sojourn_at(0).second;
    passed_body_ = elapsed_.first >= std::ssize(staying_);
    elapsed_ = {elapsed_.first + gap_.first, add_gap_(elapsed_.mass)};
    work_ += add_gap_.work() + 30 * real(elapsed_.mass.size());
    if (add_gap_.used_fft()) lost_ += epsilon;
    const double faint = 1e-15 * *std::max_element(elapsed_.mass.begin(), elapsed_.mass.end());
    for (double& p : elapsed_.mass) p = p < faint ? 0 : p;
    elapsed_.trim();
    elapsed_.normalise();
    double found = 0;
    double excess = 0;
    for (Ticks k = elapsed_.first; k <= elapsed_.last(); ++k) {
      const auto [stays, stays_for] = sojourn_at(k);
      found += elapsed_.at(k) * stays;
      excess += elapsed_.at(k) * stays_for;
    }
    lost_ = std::max(lost_ + 4 * epsilon, 64 * epsilon * excess / gap_mean_);
    found_.push_back(found);
    present_.push_back((excess_ - excess) / gap_mean_);
    excess_ = excess;
  }

  /// Once the gaps reach past the body, each further one only scales the tail. With a span, that
  /// holds if all gaps are whole spans.
  bool is_geometric() const { return passed_body_ && decay_ > 0 && gap_.first % span_ == 0; }
  bool is_spent() const { return !found_.empty() && (present_.back() < 1e-14 || work_ > 4e9); }

  std::mutex mutex_;
  Pmf gap_;
  Convolver add_gap_;
  double gap_mean_;
  Ticks span_;
  double decay_ = 0;
  std::vector<double> staying_;
  std::vector<double> beyond_;
  double error_ = 0;

  Pmf elapsed_;
  bool passed_body_ = false;
  double excess_ = 0;  ///< E[max(S − elapsed, 0)]
  double lost_ = 0;
  double work_ = 0;
  std::vector<double> found_;
  std::vector<double> present_;
};

TickLaws::TickLaws(Inputs inputs, Lazy<TailTable> wait, TailTable idle)
    : wait_(std::move(wait)),
      idle_(std::make_shared<const TailTable>(std::move(idle))),
      inputs_(std::make_shared<const Inputs>(std::move(inputs))),
      sojourn_([wait = wait_, in = inputs_] { return SumTails(*wait, in->service); }),
      interdeparture_([idle = idle_, in = inputs_] { return SumTails(*idle, in->service); }),
      counts_([wait = wait_, sojourn = sojourn_, in = inputs_] {
        return std::make_shared<CountTails>(*in, *wait, *sojourn);
      }) {}

Value TickLaws::tail(Variable variable, Ticks k) const {
  switch (variable) {
    case Variable::wait:
      return wait_->at(k);
    case Variable::sojourn:
      return sojourn_->at(k);
    case Variable::idle:
      return idle_->at(k);
    case Variable::interdeparture:
      return interdeparture_->at(k);
    case Variable::found_on_arrival:
    case Variable::present:
      break;
  }
  return (*counts_)->tail(variable, k);
}

bool is_count(Variable variable) {
  return variable == Variable::found_on_arrival || variable == Variable::present;
}

TailFunction tails_on(const model::Lattice& lattice, TickLaws laws) {
  return [lattice, laws = std::move(laws)](Variable variable, double x, Goal) {
    return laws.tail(variable, (is_count(variable) ? model::Lattice{} : lattice).floor(x));
  };
}

Pmf idle_after(const Pmf& wait, const Pmf& step) {
  Pmf idle = negated(added(wait, step));
  idle.raise_to(0);
  return idle;
}

}  // namespace crossq::analytic::lindley
