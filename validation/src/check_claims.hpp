#pragma once

#include "crossq/validation/job.hpp"

namespace crossq::validation {

ClaimResult check_claim(const Claim& claim, const MetricResult& metric, double precision);

/// Either source may be null. The band is used at those points that it shares with the claim.
ClaimResult check_cdf_claim(const CdfClaim& claim, const analytic::Curve* curve,
                            const sim::Band* band, double precision);

}  // namespace crossq::validation
