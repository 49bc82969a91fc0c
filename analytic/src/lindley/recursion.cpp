#include "lindley/recursion.hpp"

#include <numeric>

namespace crossq::analytic::lindley {
namespace {

/// How many terms from `begin` on sum to less than `depth`; never all of them.
template <class Iterator>
Ticks faint_terms(const Iterator& begin, const Iterator& end, double depth) {
  double total = 0;
  return std::find_if(begin, end - 1, [&](double p) { return (total += p) >= depth; }) - begin;
}

}  // namespace

Recursion::Recursion(Pmf start, double depth) : wait_(std::move(start)), depth_(depth) {}

void Recursion::set_step(const Pmf& step, Convolver::Way way) {
  lowest_step_ = step.first;
  add_step_.emplace(step.mass, way);
}

void Recursion::advance() {
  wait_ = {wait_.first + lowest_step_, (*add_step_)(wait_.mass)};
  ++steps_;
  work_ += add_step_->work() + 12 * real(wait_.mass.size()) + 300;
  double depth = depth_;
  if (used_fft()) {
    const double energy =
        std::transform_reduce(wait_.mass.begin(), wait_.mass.end(), wait_.mass.begin(), 0.0);
    depth = std::max(depth, 8 * epsilon * std::max(std::sqrt(energy), 0.25));
  }
  wait_.raise_to(0);
  fold_ends(depth);
  const double scale = 1 / std::reduce(wait_.mass.begin(), wait_.mass.end());
  for (double& p : wait_.mass) p *= scale;
}

void Recursion::fold_ends(double depth) {
  const double width = real(wait_.mass.size());
  wait_.lower_to(wait_.last() - faint_terms(wait_.mass.rbegin(), wait_.mass.rend(), depth));
  wait_.raise_to(wait_.first + faint_terms(wait_.mass.begin(), wait_.mass.end(), depth));
  // The recursion never moves two laws further apart, so these errors only add.
  mass_error_ += 3 * depth;
  mean_error_ += depth * width;
}

bool Pacer::has_time(double work, double done) {
  if (std::abs(work - checked_at_) < 2e7) return true;
  checked_at_ = work;
  options_.control.throw_if_stopped();
  options_.control.report(stage_, std::min(done, 1.0));
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  return spent.count() <= options_.time_limit;
}

}  // namespace crossq::analytic::lindley
