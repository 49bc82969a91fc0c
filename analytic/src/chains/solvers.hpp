#pragma once

#include "chains/answer.hpp"

namespace crossq::analytic::chains {

/// The steady state of M/GI/1 and M/GI[Θ,K]/1, with any room. Gives the reason if the law of the
/// wait was wanted and is absent.
std::string solve_poisson_arrivals(Answer& answer);
/// The steady state of GI/M/1, with any room.
void solve_exponential_service(Answer& answer);

/// The transient of the chain at completions, under Poisson arrivals.
void follow_completions(Answer& answer);
/// The transient of the chain at arrivals, under exponential service.
void follow_arrivals(Answer& answer);

/// Sets the laws of what an arrival finds in GI/M/1, and of its wait and sojourn if it is not lost.
void set_arrival_laws(Answer& answer, const CountTable& found);

}  // namespace crossq::analytic::chains
