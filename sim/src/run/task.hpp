#pragma once

#include <string>
#include <string_view>

#include "run/plan.hpp"

namespace crossq::sim {

/// A work unit as bytes for an Executor, with the seconds that it may take.
std::string encode_task(const Plan& plan, const Unit& unit, double time_limit);

/// The rows in run_task's answer to that unit. Throws InputError if it is anything else.
Rows decode_answer(std::string_view answer, const Plan& plan, const Unit& unit);

}  // namespace crossq::sim
