#include "crossq/io/output_file.hpp"

#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <thread>

#include "io/read/trace_helpers.hpp"

namespace crossq::io::testing::output_file_test {

namespace fs = std::filesystem;

void write_whole(const fs::path& path, std::string_view text,
                 const std::vector<fs::path>& inputs = {}) {
  OutputFile file(path, inputs);
  file.write(text);
  file.commit();
}

TEST_CASE("an output file appears whole or not at all") {
  const ScratchFolder folder;
  const fs::path path = folder.write("out", "old");
  const std::string text(200'000, 'x');
  OutputFile(path, {}).write(text);
  CHECK(folder.read("out") == "old");

  OutputFile file(path, {});
  file.write(text);
  CHECK(folder.read("out") == "old");
  file.commit();
  CHECK((folder.read("out") == text));
  CHECK(folder.file_count() == 1);
}

TEST_CASE("an output file never replaces an input, by any name") {
  const ScratchFolder folder;
  const fs::path input = folder.write("in", "data");
  fs::create_symlink("in", folder.path() / "soft");
  fs::create_hard_link(input, folder.path() / "hard");
  for (const char* name : {"in", "./in", "soft", "hard"}) {
    CHECK_THAT(refusal_of([&] { write_whole(folder.path() / name, "x", {input}); }),
               has_text("is an input"));
  }
  CHECK(folder.read("in") == "data");
}

TEST_CASE("an output file keeps links and permissions") {
  const ScratchFolder folder;
  fs::create_symlink("target", folder.path() / "link");
  write_whole(folder.path() / "link", "first");
  const auto usual = fs::status(folder.write("usual", "")).permissions();
  CHECK(fs::status(folder.path() / "target").permissions() == usual);

  const auto secret = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(folder.path() / "target", secret);
  write_whole(folder.path() / "link", "second");
  CHECK(fs::is_symlink(folder.path() / "link"));
  CHECK(folder.read("target") == "second");
  CHECK(fs::status(folder.path() / "target").permissions() == secret);
}

TEST_CASE("a pipe is written to, not replaced") {
  const ScratchFolder folder;
  REQUIRE(::mkfifo((folder.path() / "pipe").c_str(), 0600) == 0);
  std::string received;
  std::jthread reader([&] { received = folder.read("pipe"); });
  write_whole(folder.path() / "pipe", "text");
  reader.join();
  CHECK(received == "text");
  REQUIRE(fs::is_fifo(folder.path() / "pipe"));
}

TEST_CASE("a write that fails is an error, and leaves the old file") {
  const ScratchFolder folder;
  const fs::path path = folder.write("out", "old");
  // A limit on file size stands in for a full disk.
  rlimit usual{};
  REQUIRE(::getrlimit(RLIMIT_FSIZE, &usual) == 0);
  const rlimit small{100, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ::setrlimit(RLIMIT_FSIZE, &small);
  const std::string message = refusal_of([&] { write_whole(path, std::string(1000, 'x')); });
  ::setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  CHECK_THAT(message, has_text("cannot write") && has_text("out"));
  CHECK(folder.read("out") == "old");
  CHECK(folder.file_count() == 1);
}

TEST_CASE("a path that cannot be written is refused before any work") {
  const ScratchFolder folder;
  for (const fs::path& path :
       {folder.path(), folder.path() / "absent/out", folder.path() / "new/"}) {
    CHECK_THAT(refusal_of([&] { OutputFile file(path, {}); }), has_text("cannot write"));
  }
}

}  // namespace crossq::io::testing::output_file_test
