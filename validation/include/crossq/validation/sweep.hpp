#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "crossq/validation/job.hpp"
#include "crossq/validation/sweep_result.hpp"

namespace crossq::validation {

inline constexpr std::size_t max_sweep_points = 100'000;

/// Reads name=a,b,c or name=from:to[:step]. Commas within brackets do not separate, so the values
/// may be laws. Throws InputError.
Axis parse_axis(std::string_view text);

/// Throws InputError past max_sweep_points.
std::size_t grid_size(const std::vector<Axis>& axes);
std::vector<std::string> grid_values(const std::vector<Axis>& axes, std::size_t index);

/// Makes and runs one point's job. A failure becomes the point's status; only Interrupted is
/// thrown. A transient gives its last step.
SweepPoint run_point(const std::vector<Axis>& axes, std::size_t index,
                     const std::function<Job()>& make_job);

/// Calls `work` for each index, in parallel. 0 threads is all cores.
void for_each_point(const std::vector<std::size_t>& indices, int threads,
                    const std::function<void(std::size_t)>& work);

/// The finished points, by their index in the grid, with their joint verdict and, if `minimize`
/// names a metric, the best of them.
SweepResult gather(const std::vector<Axis>& axes, const std::map<std::size_t, SweepPoint>& points,
                   const std::string& minimize = {});

}  // namespace crossq::validation
