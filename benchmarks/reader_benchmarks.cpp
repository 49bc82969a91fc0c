// Reads a CSV of arrival times and service times, from the page cache into a vector of rows.

#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <map>
#include <random>
#include <string>

#include "crossq/io/read_trace.hpp"

namespace crossq::reader_benchmarks {
namespace {

/// Six decimals, as printf writes, or all the digits of a double, as Python does.
enum class Digits { six, full };

/// A generated M/M/1 trace at load 0.8, which is removed at exit.
class TraceFile {
 public:
  TraceFile(std::int64_t rows, Digits digits)
      : path_(std::filesystem::temp_directory_path() / fmt::format("crossq-benchmark-{}-{}-{}.csv",
                                                                   ::getpid(), rows,
                                                                   fmt::underlying(digits))) {
    std::mt19937_64 random(1);
    std::exponential_distribution<double> draw(1);
    std::ofstream file(path_);
    file.exceptions(std::ios::failbit | std::ios::badbit);
    file << "time,service\n";
    double time = 0;
    for (std::int64_t i = 0; i < rows; ++i) {
      time += draw(random);
      const double service = 0.8 * draw(random);
      file << (digits == Digits::six ? fmt::format("{:.6f},{:.6f}\n", time, service)
                                     : fmt::format("{},{}\n", time, service));
    }
    file.close();
  }
  TraceFile(const TraceFile&) = delete;
  TraceFile& operator=(const TraceFile&) = delete;
  ~TraceFile() {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

const std::filesystem::path& trace_file(std::int64_t rows, Digits digits) {
  static std::map<std::pair<std::int64_t, Digits>, TraceFile> files;
  return files.try_emplace({rows, digits}, rows, digits).first->second.path();
}

std::size_t with_read_trace(const io::Settings& settings, std::size_t /*rows*/) {
  return io::read_trace(settings).trace.rows.size();
}

std::size_t with_stream_trace(const io::Settings& settings, std::size_t /*rows*/) {
  std::size_t total = 0;
  io::stream_trace(settings, [&](const model::TraceStream& stream) {
    std::array<model::TraceRow, 1024> block;
    while (const std::size_t count = stream(block)) total += count;
  });
  return total;
}

// The yardstick is told the number of rows, reuses its strings and checks nothing.
std::size_t with_getline_and_stod(const io::Settings& settings, std::size_t expected) {
  std::ifstream file(*settings.path("trace"));
  std::vector<model::TraceRow> rows;
  rows.reserve(expected);
  std::string line;
  std::string second;
  std::getline(file, line);
  for (double before = 0; std::getline(file, line);) {
    std::size_t comma = 0;
    const double time = std::stod(line, &comma);
    second.assign(line, comma + 1);
    rows.push_back({time - before, std::stod(second)});
    before = time;
  }
  benchmark::DoNotOptimize(rows.data());
  return rows.size();
}

void read_csv(benchmark::State& state, std::size_t (*read)(const io::Settings&, std::size_t),
              Digits digits) {
  const auto rows = static_cast<std::size_t>(state.range(0));
  io::Settings settings;
  settings.set("trace", {trace_file(state.range(0), digits)});
  for ([[maybe_unused]] auto iteration : state) {
    if (read(settings, rows) != rows) {
      state.SkipWithError("rows were lost");
      break;
    }
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

void large(benchmark::internal::Benchmark* run) {
  run->Arg(10'000'000)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(read_csv, crossq, with_read_trace, Digits::six)->Arg(1'000'000)->Apply(large);
BENCHMARK_CAPTURE(read_csv, streamed, with_stream_trace, Digits::six)->Arg(1'000'000)->Apply(large);
BENCHMARK_CAPTURE(read_csv, getline_stod, with_getline_and_stod, Digits::six)->Apply(large);
BENCHMARK_CAPTURE(read_csv, crossq_full_digits, with_read_trace, Digits::full)->Apply(large);
BENCHMARK_CAPTURE(read_csv, getline_stod_full_digits, with_getline_and_stod, Digits::full)
    ->Apply(large);

}  // namespace
}  // namespace crossq::reader_benchmarks
