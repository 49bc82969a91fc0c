#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cstdlib>
#include <random>
#include <thread>

#include "io/read/trace_helpers.hpp"
#include "support/public_traces.hpp"

namespace crossq::io::testing::trace_stream_test {

std::string gzipped(std::string_view text) {
  const ScratchFolder folder;
  gzFile file = gzopen((folder.path() / "packed").c_str(), "wb1");
  gzwrite(file, text.data(), static_cast<unsigned>(text.size()));
  gzclose(file);
  return folder.read("packed");
}

/// Arrival i is at time 2i and takes i.
std::string numbered_rows(int count, const char* line_end = "\n") {
  std::string text = std::string("time,service") + line_end;
  for (int i = 1; i <= count; ++i) text += fmt::format("{},{}{}", 2 * i, i, line_end);
  return text;
}

bool is_numbered(const model::Trace& trace, std::size_t count, double first = 1) {
  for (std::size_t i = 0; i < trace.rows.size(); ++i) {
    const model::TraceRow& row = trace.rows[i];
    if (row.service != first + static_cast<double>(i) || row.gap != (i == 0 ? 0 : 2)) return false;
  }
  return trace.rows.size() == count;
}

struct Streamed {
  model::Trace trace;
  int passes = 0;
};

Streamed streamed(const std::filesystem::path& path, const model::Control& control = {}) {
  Streamed result;
  const auto consume = [&](const model::TraceStream& stream) {
    ++result.passes;
    result.trace.rows.clear();
    std::array<model::TraceRow, 77> block;
    while (const std::size_t count = stream(block)) {
      result.trace.rows.insert(result.trace.rows.end(), block.data(), block.data() + count);
    }
  };
  stream_trace(trace_settings(path), consume, control);
  return result;
}

Streamed piped(const std::string& bytes) {
  const ScratchFolder folder;
  REQUIRE(::mkfifo((folder.path() / "pipe").c_str(), 0600) == 0);
  const std::jthread writer([&] { folder.write("pipe", bytes); });
  return streamed(folder.path() / "pipe");
}

TEST_CASE("an ordered trace streams in one pass, with any line end") {
  const ScratchFolder folder;
  for (const char* line_end : {"\n", "\r\n", "\r"}) {
    const std::string text = numbered_rows(30'000, line_end);
    const Streamed result = streamed(folder.write("log", text));
    CHECK(result.passes == 1);
    CHECK(is_numbered(result.trace, 30'000));
    CHECK_THAT(trace_refusal(text + "70000,x"), has_text("line 30002,"));
  }
}

TEST_CASE("a pipe is read again from its copy when the last row is out of order") {
  const std::string text = numbered_rows(120'000) + "0,0\n";
  for (const std::string& bytes : {text, gzipped(text)}) {
    const Streamed result = piped(bytes);
    CHECK(result.passes == 2);
    CHECK(is_numbered(result.trace, 120'001, 0));
  }
}

TEST_CASE("gzip files may be joined, but not cut short or damaged") {
  const std::string packed = gzipped(numbered_rows(3000));
  CHECK(is_numbered(trace_from(packed + gzipped("6002,3001\n")).trace, 3001));
  CHECK_THAT(trace_refusal(packed.substr(0, packed.size() - 4)), has_text("cut short"));
  std::string damaged = packed;
  damaged[damaged.size() - 6] ^= 1;
  CHECK_THAT(trace_refusal(damaged), has_text("damaged"));
}

TEST_CASE("reading stops when asked to") {
  const ScratchFolder folder;
  const model::Control stop{.stop_requested = [] { return true; }};
  CHECK_THROWS_AS(read_trace(trace_settings(folder.write("log", numbered_rows(5000))),
                             ServiceColumn::required, stop),
                  model::Interrupted);
  std::array<int, 2> ends{};
  REQUIRE(::pipe(ends.data()) == 0);
  CHECK_THROWS_AS(streamed(fmt::format("/dev/fd/{}", ends[0]), stop), model::Interrupted);
  for (const int end : ends) ::close(end);
}

std::string random_number(std::mt19937_64& random) {
  const auto digits = [&](std::uint64_t most) {
    std::string text(1 + random() % most, '0');
    for (char& c : text) c = static_cast<char>('0' + random() % 10);
    return text;
  };
  std::string text = digits(random() % 2 == 0 ? 3 : 12);
  if (random() % 4 != 0) text += "." + digits(20);
  if (random() % 4 == 0) text += fmt::format("e{}", static_cast<int>(random() % 61) - 30);
  return text;
}

// The reference is the C library's strtod.
TEST_CASE("numbers are rounded correctly, in plain rows and in quoted ones") {
  const std::uint64_t seed = GENERATE(1, 2, 3);
  INFO("seed " << seed);
  std::mt19937_64 random(seed);
  std::string text = "gap,service\n0.5,0.5\n";
  Numbers gaps;
  Numbers services = {0.5};
  const auto add = [&](const std::string& gap, const std::string& service) {
    text +=
        random() % 3 == 0 ? fmt::format("\"{}\",{}\n", gap, service) : gap + "," + service + "\n";
    gaps.push_back(std::strtod(gap.c_str(), nullptr));
    services.push_back(std::strtod(service.c_str(), nullptr));
  };
  add("9007199254740993", "9007199254740993.001");
  add("18446744073709551616", "0.000000000000000000001");
  for (int i = 0; i < 20'000; ++i) {
    const std::string gap = random_number(random);
    add(gap, random_number(random));
  }
  const model::Trace trace = trace_from(text).trace;
  CHECK((trace.gaps() == gaps));
  CHECK((trace.services() == services));
}

TEST_CASE("gaps between random nanosecond timestamps are exact") {
  const std::uint64_t seed = GENERATE(1, 2);
  INFO("seed " << seed);
  std::mt19937_64 random(seed);
  std::string text = "time service\n1700000000 1\n";
  Numbers gaps;
  std::uint64_t time = 1'700'000'000'000'000'000;
  for (int i = 0; i < 5000; ++i) {
    const std::uint64_t gap = random() % 1000 * (random() % 2 == 0 ? 1 : 1'000'000);
    time += gap;
    std::string stamp = fmt::format("{}.{:09}", time / 1'000'000'000, time % 1'000'000'000);
    text += stamp.erase(stamp.find_last_not_of('0') + 1) + " 1\n";
    gaps.push_back(static_cast<double>(gap) / 1e9);
  }
  CHECK((trace_from(text).trace.gaps() == gaps));
}

// The waits were computed from the same files by a separate script. Leemis and Park print 18.59.
TEST_CASE("public traces give their mean waits") {
  struct Case {
    const char* file;
    Flags flags;
    double wait;
  };
  const Case cases[] = {{"AzureLLMInferenceTrace_conv.csv",
                         {{"service-column", "GeneratedTokens"}, {"service-scale", "0.0006"}},
                         0.311453718114},
                        {"ssq1.dat", {}, 18.593993},
                        {"mooncake_conversation_trace.head.jsonl",
                         {{"service-column", "output_length"}, {"service-scale", "0.5"}},
                         884.025501672},
                        {"jmeter_HTMLReportTestFile.csv", {}, 0}};
  for (const Case& known : cases) {
    const auto path = public_trace(known.file);
    if (!path) continue;
    INFO(known.file);
    const LoadedTrace loaded = read_trace(trace_settings(*path, known.flags));
    CHECK_THAT(plain_mean_wait(loaded.trace), WithinRel(known.wait, 1e-11));
    CHECK(warnings_of(loaded).empty());
  }
}

}  // namespace crossq::io::testing::trace_stream_test
