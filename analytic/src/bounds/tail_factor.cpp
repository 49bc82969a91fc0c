#include "bounds/tail_factor.hpp"

#include <boost/math/tools/minima.hpp>
#include <queue>

#include "bounds/difference.hpp"

// 1/γ is the supremum of the overshoot E[exp(s(C − y)) | C > y], which is
// exp(−sy)·Q(C > y)/P(C > y) under the tilted law dQ = exp(sC)dP.
namespace crossq::analytic::chains {
namespace {

/// The search follows C until its tail is this share of P(C > 0); past that the limit stands in.
constexpr double search_depth = 1e-14;
/// The steps over atoms that a search may take.
constexpr double atom_budget = 8e7;

/// Whether the law is one family with a log-concave density, or a constant.
bool is_log_concave(const model::Law& law) {
  if (law.is_constant()) return true;
  if (law.components().size() > 1) return false;
  const model::Family& family = law.components()[0].family;
  if (const auto* gamma = std::get_if<model::Gamma>(&family)) return gamma->shape >= 1;
  if (const auto* weibull = std::get_if<model::Weibull>(&family)) return weibull->shape >= 1;
  return std::holds_alternative<model::Uniform>(family);
}

/// Mixtures of gamma laws of shape 1 or less have a falling hazard.
bool has_falling_hazard(const model::Law& law) {
  return std::ranges::all_of(law.components(), [](const model::Component& component) {
    const auto* gamma = std::get_if<model::Gamma>(&component.family);
    return gamma != nullptr && gamma->shape <= 1;
  });
}

struct Overshoot {
  double y;
  double value;
  double next;  ///< the next place at which it can be greater than here
  double tail;
};

/// Exp(sy) times the overshoot never falls, which bounds the overshoot between two points.
struct OvershootSpan {
  Overshoot left;
  Overshoot right;
  double bound;

  bool operator<(const OvershootSpan& other) const { return bound < other.bound; }
};

class OvershootSearch {
 public:
  OvershootSearch(const model::Law& gap, const model::Law& service, double s, double depth)
      : gap_(gap, depth),
        service_(service, depth),
        s_(s),
        scale_(service.mean()),
        top_(service.highest() - gap.lowest()),
        discrete_(gap.is_discrete() && service.is_discrete()),
        plain_(service_, gap_, scale_),
        log_ratio_(service.log_mgf(s) + gap.log_mgf(-s)),
        tilted_(service_.tilted(s, service.log_mgf(s)), gap_.tilted(-s, gap.log_mgf(-s)), scale_),
        start_(plain_.at(0).tail) {}

  /// P(C > 0).
  double start() const { return start_; }
  double at_zero() { return visit(0).value; }

  /// The supremum over y up to `limit`.
  double supremum(double limit) {
    const Overshoot first = visit(0);
    const Overshoot last = find_end(limit);
    const double unsearched = branch_and_bound(first, last);
    if (discrete_) return std::max(best_.value, unsearched);
    visit_corners(last.y);
    polish();
    return best_.value;
  }

 private:
  Overshoot visit(double y) {
    const Difference::Point point = plain_.at(y);
    const double tail = tilted_.at(y).tail;
    // Between the atoms of a discrete C the overshoot only falls.
    if (discrete_) y = std::max(point.previous, 0.0);
    const double value =
        point.tail > 0 ? std::exp(log_ratio_ - s_ * y + std::log(tail / point.tail)) : 1;
    const Overshoot result{y, value, discrete_ ? point.next : y, point.tail};
    if (is_trusted(point.tail) && value > best_.value) best_ = result;
    visited_.push_back(y);
    return result;
  }

  bool is_trusted(double tail) const {
    const bool exact = discrete_ && service_.neglected == 0 && gap_.neglected == 0;
    return tail > (exact ? 0 : search_depth * start_);
  }

  Overshoot find_end(double limit) {
    if (top_ <= limit && top_ < unbounded) return {top_, 1, top_, 0};
    double y = std::min(scale_, limit);
    while (y < limit && is_trusted(plain_.at(y).tail)) y = std::min(1.3 * y, limit);
    return visit(y);
  }

  /// Gives the most that the spans left over could hold.
  double branch_and_bound(const Overshoot& first, const Overshoot& last) {
    std::priority_queue<OvershootSpan> spans;
    const auto add = [&](const Overshoot& left, const Overshoot& right) {
      if (left.next >= right.y || !is_trusted(left.tail)) return;
      spans.push({left, right, s_ * (right.y - left.next) + std::log(right.value)});
    };
    add(first, last);
    const double atoms = real(length(service_.atoms.values) + length(gap_.atoms.values));
    const double budget = discrete_ ? atom_budget / (2 * atoms + 100) : atoms > 30 ? 300 : 40;
    for (Index visits = 0; !spans.empty(); ++visits) {
      const OvershootSpan span = spans.top();
      if (span.bound <= std::log(best_.value) + 1e-13) break;
      if (real(visits) > budget) return std::exp(span.bound);
      spans.pop();
      const double y = (span.left.next + span.right.y) / 2;
      const Overshoot middle = visit(y < span.right.y ? y : span.left.next);
      add(span.left, middle);
      add(middle, span.right);
    }
    return 0;
  }

  /// The overshoot has its kinks and jumps where corners of the two laws meet.
  void visit_corners(double end) {
    const auto corners = [](const LawParts& law) {
      Vector all = law.edges;
      all.insert(all.end(), law.atoms.values.begin(), law.atoms.values.end());
      return all;
    };
    Vector gaps = corners(gap_);
    gaps.push_back(0);
    const Vector services = corners(service_);
    if (length(gaps) * length(services) <= 200) {
      for (const double service : services) {
        for (const double gap : gaps) {
          if (service > gap && service - gap < end) visit(service - gap);
        }
      }
    }
    for (int halvings = 3; halvings <= 12; ++halvings) visit(std::ldexp(end, -halvings));
    visited_.push_back(end);
  }

  void polish() {
    sort_distinct(visited_);
    const auto place = std::ranges::lower_bound(visited_, best_.y);
    const double low = place == visited_.begin() ? *place : place[-1];
    const double width = (place + 1 == visited_.end() ? *place : place[1]) - low;
    const auto negated = [&](double share) {
      const double y = low + share * width;
      // An atom of C just below is higher still.
      const double atom = plain_.at(y).previous;
      if (atom > low) visit(atom);
      return -visit(y).value;
    };
    std::uintmax_t rounds = best_.y == 0 ? 8 : 40;
    boost::math::tools::brent_find_minima(negated, 0.0, 1.0, 24, rounds);
  }

  LawParts gap_;
  LawParts service_;
  double s_;
  double scale_;
  double top_;
  bool discrete_;
  Difference plain_;
  double log_ratio_;  ///< log E[exp(sC)], which is 0 unless B stands in for a far tail
  Difference tilted_;
  double start_;
  Overshoot best_{0, 1, 0, 0};
  Vector visited_;
};

std::optional<double> searched_overshoot(const model::Law& gap, const model::Law& service,
                                         double s) {
  double limit = unbounded;
  const auto* counting = std::get_if<model::NegativeBinomial>(&service.components()[0].family);
  if (counting != nullptr && service.components().size() == 1 && counting->successes == 1) {
    // Past its start, a geometric law repeats itself.
    limit = counting->unit * real(counting->offset + 1);
  }
  for (const double depth : {1e-32, 1e-70, negligible}) {
    OvershootSearch search(gap, service, s, depth);
    if (search.start() < 1e28 * depth) continue;
    return is_log_concave(gap) && is_log_concave(service) ? search.at_zero()
                                                          : search.supremum(limit);
  }
  return std::nullopt;
}

/// The limit superior as y grows, which the component with the slowest tail decides.
double distant_overshoot(const model::Law& gap, const model::Law& service, double s) {
  double most = 1;
  for (const auto& [weight, family] : service.components()) {
    if (service.mgf_limit() == unbounded || model::Law(family).mgf_limit() > service.mgf_limit()) {
      continue;
    }
    const auto* counting = std::get_if<model::NegativeBinomial>(&family);
    if (counting == nullptr) {
      most = std::max(most, 1 / std::max(1 - s / service.mgf_limit(), 0.0));
    } else if (counting->successes < 1 || service.components().size() > 1) {
      const model::Law geometric(model::NegativeBinomial{1, counting->p, 0, counting->unit});
      most = std::max(most, searched_overshoot(gap, geometric, s).value_or(1));
    }
  }
  return most;
}

}  // namespace

std::optional<double> tail_factor(const model::Law& gap, const model::Law& service, double s) {
  const double distant = distant_overshoot(gap, service, s);
  if (has_falling_hazard(service) || distant == unbounded) return 1 / distant;
  if (gap.is_exponential() && is_log_concave(service)) {
    // C has a rising hazard, so the supremum is at 0; and below 0, C is exponential.
    const double rate = 1 / gap.mean();
    const double above = -std::expm1(service.log_mgf(-rate));
    return above * (rate + s) / (s + rate * above);
  }
  const std::optional<double> searched = searched_overshoot(gap, service, s);
  if (!searched) return std::nullopt;
  return 1 / std::max(*searched, distant);
}

}  // namespace crossq::analytic::chains
