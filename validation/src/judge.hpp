#pragma once

#include "crossq/validation/job.hpp"

namespace crossq::validation {

/// Whether a range of values meets the interval, and the interval is good enough to tell.
Judgement judge_range(double low, double high, const sim::Interval& interval, double precision);

/// Whether the solver's error is small enough for a match with it to mean something.
bool is_sharp(const analytic::Value& value, double precision);

/// None where both sides find the metric undefined.
std::optional<Judgement> judge_metric(const analytic::Value& value, const sim::Interval& interval,
                                      double precision);

/// Compares a curve that has both parts. `width` is the widest half-width that can agree.
void judge_curve(CurveResult& curve, const sim::Band& band, double width);

/// The run's verdict from those of its parts. `named` are the metrics that must be conclusive.
Judgement judge_run(const Result& result, const std::vector<std::string>& named);

}  // namespace crossq::validation
