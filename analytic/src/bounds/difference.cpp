#include "bounds/difference.hpp"

namespace crossq::analytic::chains {
namespace {

Measure continuous_part(LawParts law) {
  law.atoms = {};
  return Measure::of_law(law);
}

Measure discrete_part(LawParts law) {
  law.smooth.reset();
  return Measure::of_law(law);
}

}  // namespace

Difference::Difference(const LawParts& service, const LawParts& gap, double scale)
    : service_atoms_(service.atoms),
      service_from_(sums_after(service.atoms.probabilities)),
      gap_atoms_(gap.atoms) {
  double mass = sum(service.atoms.probabilities);
  service_from_.insert(service_from_.begin(), mass);
  const double floor = 1e8 * service.depth;
  if (service.smooth) {
    const Measure smooth = continuous_part(service);
    mass += smooth.mass_above(-1);
    service_tail_ = fit_tail([&](double x) { return Value{smooth.mass_above(x), 0, {}}; }, scale,
                             {1e-8, floor, service.edges});
    gaps_ = Measure::of_law(gap);
  }
  if (gap.smooth && !service.atoms.values.empty()) {
    const Measure smooth = continuous_part(gap);
    const auto cdf = [&](double x) { return Value{smooth.moments(-1, x, 0, unbounded)[0], 0, {}}; };
    gap_cdf_ = fit(cdf, service.atoms.values.back(), {1e-8, floor, gap.edges});
    services_ = discrete_part(service);
  }
  if (mass < 1 - 1e-9) distant_ = 1 - mass;
}

Difference::Point Difference::at(double y) const {
  Point point{distant_};
  // Just below −y, so that a gap of 0 counts when y is 0.
  if (gaps_) point.tail += correlate(service_tail_, *gaps_, -y - negligible).value;
  if (services_) point.tail += correlate(gap_cdf_, *services_, y).value;
  add_atoms(point, y);
  return point;
}

void Difference::add_atoms(Point& point, double y) const {
  const Vector& services = service_atoms_.values;
  const Index count = length(services);
  Index first = 0;
  for (Index i = 0; i < length(gap_atoms_.values) && first < count; ++i) {
    const double gap = gap_atoms_.values[i];
    while (first < count && services[first] - gap <= y) ++first;
    point.tail += gap_atoms_.probabilities[i] * service_from_[first];
    if (first > 0) point.previous = std::max(point.previous, services[first - 1] - gap);
    if (first < count) point.next = std::min(point.next, services[first] - gap);
  }
}

}  // namespace crossq::analytic::chains
