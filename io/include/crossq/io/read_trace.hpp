#pragma once

#include <functional>

#include "crossq/io/settings.hpp"
#include "crossq/model/control.hpp"
#include "crossq/model/parse_law.hpp"
#include "crossq/model/trace.hpp"
#include "crossq/validation/result.hpp"

namespace crossq::io {

struct LoadedTrace {
  model::Trace trace;
  validation::TraceOrigin origin;
};

/// Whether a trace has to bring service times. With the setting "service" it never does.
enum class ServiceColumn { required, optional };

/// Reads the file that the setting "trace" names, sorted by arrival. Throws InputError with the
/// file, line and column.
LoadedTrace read_trace(const Settings& settings, ServiceColumn service = ServiceColumn::required,
                       const model::Control& control = {});

/// Hands the trace to `consume` in constant memory. If the rows turn out to be out of order, the
/// stream throws through `consume`, which is then called afresh on the sorted rows.
validation::TraceOrigin stream_trace(const Settings& settings,
                                     const std::function<void(const model::TraceStream&)>& consume,
                                     const model::Control& control = {});

/// The values and counts for empirical() or histogram(), whose path is relative to `folder`.
/// Adds to `notes` what the user should know, such as a guessed column or skipped rows.
model::Table read_law_file(const model::LawFile& file, const std::filesystem::path& folder,
                           const Settings& settings, std::vector<std::string>& notes);

/// Rows of t and P(W ≤ t), each probability as exact as its digits.
validation::CdfClaim read_cdf_claim(const std::filesystem::path& path, const Settings& settings,
                                    std::vector<std::string>& notes);

}  // namespace crossq::io
