#include "lindley/tail_table.hpp"

#include <numeric>

#include "lindley/fft.hpp"

namespace crossq::analytic::lindley {
namespace {

constexpr std::size_t longest_body = 1 << 20;
/// exp(−x) is 0 in a double from here on.
constexpr double underflow = 746;

std::vector<double> leading_product(std::span<const double> x, std::span<const double> y,
                                    std::size_t count) {
  std::vector<double> terms =
      convolve(x.first(std::min(count, x.size())), y.first(std::min(count, y.size())));
  terms.resize(count);
  return terms;
}

/// Newton's step, which doubles the known terms of 1/series.
void extend_inverse(std::vector<double>& inverse, const std::vector<double>& series) {
  const std::size_t known = inverse.size();
  const std::vector<double> residue = leading_product(series, inverse, 2 * known);
  for (const double term : leading_product(std::span(residue).subspan(known), inverse, known)) {
    inverse.push_back(-term);
  }
}

/// P(rise > k)·z₀^k.
std::vector<double> tilted_rise_tail(const Ladders& ladders) {
  const long double shrink = std::exp(-static_cast<long double>(ladders.decay));
  std::vector<double> tails(ladders.tilted_rise.size() - 1);
  long double tail = 0;
  for (std::size_t k = tails.size(); k-- > 0;) {
    tail = (tail + ladders.tilted_rise[k + 1]) * shrink;
    tails[k] = static_cast<double>(tail);
  }
  return tails;
}

double relative_spread(std::span<const double> terms) {
  const auto [least, most] = std::minmax_element(terms.begin(), terms.end());
  return (*most - *least) / std::max(std::abs(terms.back()), 1e-300);
}

/// Cuts off the end that stays within `tolerance` of the last term.
void drop_flat_end(std::vector<double>& terms, double tolerance) {
  const double limit = terms.back();
  while (terms.size() > 1 && std::abs(terms[terms.size() - 2] - limit) <= tolerance * limit) {
    terms.pop_back();
  }
  terms.back() = limit;
}

}  // namespace

Value TailTable::at(Ticks k) const {
  if (k < first) return exactly(1);
  const Ticks i = (k - first) / span;
  const Ticks past = i - (std::ssize(body) - 1);
  const double value =
      past > 0 ? body.back() * std::exp(-decay * real(past)) : body[static_cast<std::size_t>(i)];
  const double relative = error + error_growth * real(i) + (past >= 0 ? error_past_body : 0);
  const double absolute = i < noisy_from ? 0 : noise * std::exp(-noise_decay * real(i));
  // A tail that underflows is still not 0.
  const double least = decay > 0 ? std::numeric_limits<double>::min() : 0;
  return {value, std::abs(value) * relative + absolute + least};
}

TailTable tails_of(const Pmf& law, double error, double noise, Ticks span) {
  return {.first = law.first * span,
          .span = span,
          .body = tail_sums(law.mass),
          .error = error,
          .noise = noise};
}

TailTable wait_tails(const Ladders& ladders, Ticks span, double error, double decay_error) {
  // Tilted by z₀, each tail is an average of the `reach` before it. So the tails tend to a
  // constant, and no later one leaves the range of the last `reach`.
  const std::size_t reach = ladders.tilted_rise.size() - 1;
  const std::vector<double> forcing = tilted_rise_tail(ladders);
  std::vector<double> factor = tail_sums(ladders.tilted_rise);
  factor.pop_back();
  const double flat = std::max(1e-13, ladders.error);
  TailTable table{.span = span, .decay = ladders.decay, .error = error + 2 * flat};
  std::vector<double> inverse = {1 / factor[0]};
  for (bool done = false; !done;) {
    extend_inverse(inverse, factor);
    if (inverse.size() < 2 * reach) continue;
    table.body = leading_product(forcing, inverse, inverse.size());
    long double total = 0;
    for (double& term : table.body) term = static_cast<double>(total += term);
    const double spread = relative_spread(std::span(table.body).last(reach));
    table.error_past_body = spread;
    done = spread <= flat || inverse.size() >= longest_body ||
           ladders.decay * real(inverse.size()) > underflow;
  }
  if (ladders.noise == 0) {
    // Where few wait, the first tails are far below the constant, and must not feel its noise.
    std::vector<double> start = forcing;
    start.resize(std::min<std::size_t>(2 * reach, 16384));
    solve_renewal(start, ladders.tilted_rise);
    std::copy(start.begin(), start.end(), table.body.begin());
    table.noisy_from = std::ssize(start);
  }
  table.noise = (ladders.noise + 8 * epsilon) * std::abs(table.body.back());
  table.noise_decay = ladders.decay;
  table.error_growth = ladders.decay * decay_error;
  drop_flat_end(table.body, flat);
  tilt(table.body, -ladders.decay);
  table.body.shrink_to_fit();
  return table;
}

SumTails::SumTails(TailTable x, const Pmf& y) : table_(std::move(x)) {
  for (Ticks k = y.first; k <= y.last(); ++k) {
    if (y.at(k) != 0) atoms_.emplace_back(k, y.at(k));
  }
  if (atoms_.size() <= 64 || table_.span > 1) return;
  std::vector<double> tails(table_.body.size() + y.mass.size());
  for (std::size_t i = 0; i < tails.size(); ++i) {
    tails[i] = table_.at(table_.first + static_cast<Ticks>(i)).value;
  }
  table_.body = leading_product(tails, y.mass, tails.size());
  const std::vector<double> beyond = tail_sums(y.mass);
  std::transform(beyond.begin(), beyond.end(), table_.body.begin(), table_.body.begin(),
                 std::plus<>());
  table_.first += y.first;
  table_.noise += 64 * epsilon + table_.error_past_body * tails[tails.size() - y.mass.size()];
  table_.noise_decay = 0;
  table_.noisy_from = 0;
  atoms_ = {{0, 1.0}};
}

Value SumTails::at(Ticks k) const {
  Value tail;
  for (const auto& [tick, mass] : atoms_) {
    const Value term = table_.at(k - tick);
    tail.value += mass * term.value;
    tail.error += mass * term.error;
  }
  return widened(tail, tail.value * epsilon * real(atoms_.size() + 4));
}

}  // namespace crossq::analytic::lindley
