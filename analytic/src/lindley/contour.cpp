#include "lindley/contour.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

#include "lindley/node_sums.hpp"

namespace crossq::analytic::lindley {
namespace {

constexpr double first_log_theta = -80;
constexpr double last_log_theta = 640;
constexpr double widest_panel = 2;

/// The 16-point Gauss rule on [−1, 1].
struct GaussRule {
  static constexpr std::size_t size = 16;
  std::array<double, size> x{};
  std::array<double, size> weight{};
  std::array<double, size> barycentric{};
  /// Give the two highest Legendre coefficients of the polynomial through the points.
  std::array<std::array<double, size>, 2> highest{};

  GaussRule() {
    using Gauss = boost::math::quadrature::gauss<double, size>;
    for (std::size_t i = 0; i < size; ++i) {
      const bool left = i < size / 2;
      const std::size_t j = left ? size / 2 - 1 - i : i - size / 2;
      x[i] = left ? -Gauss::abscissa()[j] : Gauss::abscissa()[j];
      weight[i] = Gauss::weights()[j];
      barycentric[i] = (i % 2 == 0 ? 1 : -1) * std::sqrt((1 - square(x[i])) * weight[i]);
      for (const int degree : {14, 15}) {
        highest[static_cast<std::size_t>(degree - 14)][i] =
            (degree + 0.5) * weight[i] * boost::math::legendre_p(degree, x[i]);
      }
    }
  }

  Complex interpolate(const std::array<Complex, size>& values, double at) const {
    Complex total;
    double weights = 0;
    for (std::size_t i = 0; i < size; ++i) {
      if (at == x[i]) return values[i];
      const double share = barycentric[i] / (at - x[i]);
      total += share * values[i];
      weights += share;
    }
    return total / weights;
  }
};

const GaussRule& gauss_rule() {
  static const GaussRule rule;
  return rule;
}

/// With the factor 1/π that all the integrals have.
double node_weight(double from, double to, std::size_t i) {
  return gauss_rule().weight[i] * (to - from) / (2 * std::numbers::pi);
}

double node_place(double from, double to, std::size_t i) {
  return (to - from) / 2 * (1 + gauss_rule().x[i]);
}

}  // namespace

Contour::Contour(const std::function<Sample(double)>& g, double least_end,
                 const std::function<bool()>& spent) {
  for (int i = 0; first_log_theta + i * widest_panel < last_log_theta; ++i) {
    const double from = first_log_theta + i * widest_panel;
    cover(g, from, from + widest_panel, spent);
    const Panel& last = panels_.back();
    if (last.theta[0] > least_end && std::abs(last.g[0]) + std::abs(last.g.back()) < 1e-17) break;
  }
}

void Contour::cover(const std::function<Sample(double)>& g, double from, double to,
                    const std::function<bool()>& spent) {
  Panel panel{from, to, {}, {}, 0};
  double size = 0;
  std::array<Complex, 2> highest;
  for (std::size_t i = 0; i < order; ++i) {
    // The sum from + place would cost θ its last digits.
    panel.theta[i] = std::exp(from) * std::exp(node_place(from, to, i));
    const Sample sample = g(panel.theta[i]);
    panel.g[i] = sample.value;
    panel.noise = std::max(panel.noise, sample.noise);
    size = std::max(size, std::abs(sample.value));
    for (std::size_t j = 0; j < 2; ++j) highest[j] += gauss_rule().highest[j][i] * sample.value;
  }
  const double misfit = std::abs(highest[0]) + std::abs(highest[1]);
  const double faint = from >= 0 ? 1e-14 / (to - from) : 0;
  if (misfit > std::max({1e-13 * size, 8 * panel.noise, faint}) && to - from > 1e-9 && !spent()) {
    cover(g, from, (from + to) / 2, spent);
    cover(g, (from + to) / 2, to, spent);
    return;
  }
  // Where the polynomial fits, its error is well below its last coefficients.
  panel.noise += misfit < 1e-9 * size ? misfit / 4 : 4 * misfit;
  panels_.push_back(panel);
}

Value Contour::left_limit() const {
  Value limit;
  for (const Panel& panel : panels_) {
    for (std::size_t i = 0; i < order; ++i) {
      limit.value += node_weight(panel.from, panel.to, i) * panel.g[i].imag();
    }
    limit.error += panel.noise * (panel.to - panel.from) / std::numbers::pi;
  }
  // With very singular densities g has not died out even here; it falls as a power of θ.
  const Panel& last = panels_.back();
  const double fall = std::log(std::abs(last.g[0]) / std::abs(last.g.back()));
  if (std::abs(last.g.back()) < 1e-17) return limit;
  const double rest = std::abs(last.g.back().imag()) * (last.to - last.from) / fall;
  return widened(limit, fall > 0 ? rest : infinity);
}

std::array<Value, 2> Contour::derivatives(double p) const {
  // With heavy tails g falls so slowly towards 0 that what is left out there must be counted.
  const auto first = std::ranges::find_if(
      panels_, [p](const Panel& panel) { return panel.theta.back() >= 1e-16 * std::abs(p); });
  const double left_out = std::abs(first->g[0]) * first->theta[0] / square(p);
  std::array<Value, 2> result{Value{0, left_out}, Value{0, 2 * left_out / std::abs(p)}};
  for (const Panel& panel : std::span(first, panels_.end())) {
    if (panel.theta[0] > 1e30) break;
    for (std::size_t i = 0; i < order; ++i) {
      const double theta = panel.theta[i];
      const double inverse = 1 / (square(p) + square(theta));
      const double along = square(p) * inverse;
      const double across = square(theta) * inverse;
      const double weight = node_weight(panel.from, panel.to, i) * inverse;
      const Complex g = panel.g[i];
      result[0].value += weight * (2 * p * across * g.imag() + theta * (across - along) * g.real());
      result[1].value += 2 * weight *
                         (across * (across - 3 * along) * g.imag() +
                          p * theta * inverse * (along - 3 * across) * g.real());
      // The noise of a panel is that of its largest samples.
      const double noise = panel.noise * weight;
      result[0].error += noise * theta;
      result[1].error += 2 * noise * std::sqrt(across);
    }
  }
  return result;
}

void Contour::add_nodes(const Panel& panel, double from, double to, Complex corner,
                        std::vector<Node>& nodes) {
  const double low = std::exp(from);
  const double high = std::exp(to);
  const bool near = high > corner.real() / 4 && low < 4 * (corner.real() + corner.imag());
  const double distance = std::hypot(corner.real(), std::max(low - corner.imag(), 0.0));
  if (near && (to - from > 1 || high - low > distance)) {
    add_nodes(panel, from, (from + to) / 2, corner, nodes);
    add_nodes(panel, (from + to) / 2, to, corner, nodes);
    return;
  }
  const double width = panel.to - panel.from;
  for (std::size_t i = 0; i < order; ++i) {
    const double weight = node_weight(from, to, i);
    if (to - from == width) {
      nodes.push_back({panel.theta[i], weight * panel.g[i]});
      continue;
    }
    const double place = node_place(from, to, i);
    const double within = 2 * (from - panel.from + place) / width - 1;
    nodes.push_back({low * std::exp(place), weight * gauss_rule().interpolate(panel.g, within)});
  }
}

std::vector<Sample> Contour::integrals(std::span<const Complex> points) const {
  // The kernel has poles beside the axis, so the panels that they face are divided further.
  const Complex corner(std::abs(points.back().real()), std::abs(points.back().imag()));
  const double unit = std::abs(corner);
  std::vector<Node> nodes;
  for (const Panel& panel : panels_) {
    if (panel.theta[0] > 1e18 * std::max(unit, 1.0)) break;
    if (panel.theta.back() < 1e-18 * std::min(corner.real(), 1e-6)) continue;
    add_nodes(panel, panel.from, panel.to, corner, nodes);
  }
  // K(p) = p·Σ (p·Im g + θ·Re g)/(p² + θ²), with p and θ in units of the corner.
  NodeSums sums(points, unit);
  for (const Node& node : nodes) {
    const double theta = node.theta / unit;
    sums.add(theta, theta * node.weighted.real(), node.weighted.imag());
  }
  std::vector<Sample> values(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Complex p = points[k] / unit;
    const Sample sum = sums.at(k);
    values[k] = {product(p, sum.value), std::abs(p) * sum.noise};
  }
  return values;
}

double Contour::tail_noise(double t) const {
  double noise = 0;
  for (const Panel& panel : panels_) {
    noise += panel.noise * std::min(panel.to - panel.from, 8 / (panel.theta[0] * t));
  }
  return noise;
}

}  // namespace crossq::analytic::lindley
