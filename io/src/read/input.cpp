#include "read/input.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdlib>

#include "crossq/model/text.hpp"

namespace crossq::io::reading {
namespace {

constexpr std::size_t piped_bytes_in_memory = std::size_t{1} << 20;

// A consumer that polls the same control gets this long to stop with what it has.
constexpr int reads_of_grace = 32;

Descriptor nameless_file() {
  const char* folder = std::getenv("TMPDIR");
  std::string path = folder != nullptr && *folder != '\0' ? folder : "/tmp";
  path += "/crossq-XXXXXX";
  Descriptor file(::mkostemp(path.data(), O_CLOEXEC));
  if (file.is_open()) ::unlink(path.c_str());
  return file;
}

}  // namespace

Input::Input(const std::filesystem::path& path, const MemoryFiles& memory_files,
             model::Control control)
    : name_(path == "-" ? "standard input" : model::printable(path.string())),
      control_(std::move(control)) {
  if (const auto held = memory_files.find(path.filename()); held != memory_files.end()) {
    name_ = model::printable(held->first);
    memory_ = held->second;
    size_ = memory_->size();
    return;
  }
  file_ = Descriptor(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                 : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!file_.is_open() || ::fstat(file_.get(), &status) != 0) fail();
  if (S_ISDIR(status.st_mode)) throw model::InputError(name_ + " is a folder; name a file in it");
  if (S_ISREG(status.st_mode) && status.st_size > 0) {
    size_ = status.st_size;
    start_ = std::max<off_t>(0, ::lseek(file_.get(), 0, SEEK_CUR));
  }
}

std::size_t Input::read(std::uint64_t offset, std::span<char> buffer) {
  if (control_.should_stop() && ++reads_since_stop_ > reads_of_grace) throw model::Interrupted();
  if (memory_) return memory_->copy(buffer.data(), buffer.size(), offset);
  std::size_t filled = 0;
  while (filled < buffer.size()) {
    const auto rest = buffer.subspan(filled);
    const std::size_t count = size_ ? read_at(file_.get(), start_ + offset + filled, rest)
                                    : read_piped(offset + filled, rest);
    if (count == 0) break;
    filled += count;
  }
  return filled;
}

std::size_t Input::read_at(int descriptor, std::uint64_t offset, std::span<char> buffer) const {
  for (;;) {
    const ssize_t count =
        ::pread(descriptor, buffer.data(), buffer.size(), static_cast<off_t>(offset));
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR) fail();
  }
}

std::size_t Input::read_piped(std::uint64_t offset, std::span<char> buffer) {
  if (offset < head_.size()) return head_.copy(buffer.data(), buffer.size(), offset);
  if (offset < piped_) {
    if (spool_failure_.empty()) return read_at(spool_.get(), offset - head_.size(), buffer);
    throw model::InputError(
        fmt::format("{} has to be read again, but no temporary copy could be kept ({}); save it "
                    "as a file, or set TMPDIR to a folder with room",
                    name_, spool_failure_));
  }
  if (pipe_ended_) return 0;
  const std::size_t count = await_pipe(buffer);
  pipe_ended_ = count == 0;
  // Ctrl-C ends the program that feeds the pipe too, and that is not the end of the data.
  if (pipe_ended_) control_.throw_if_stopped();
  keep({buffer.data(), count});
  piped_ += count;
  return count;
}

std::size_t Input::await_pipe(std::span<char> buffer) {
  for (;;) {
    pollfd request{file_.get(), POLLIN, 0};
    if (::poll(&request, 1, 100) > 0) {
      const ssize_t count = ::read(file_.get(), buffer.data(), buffer.size());
      if (count >= 0) return static_cast<std::size_t>(count);
      if (errno != EINTR && errno != EAGAIN) fail();
    }
    control_.throw_if_stopped();
  }
}

// An ordered trace never needs the copy, so a failure here is only remembered.
void Input::keep(std::string_view bytes) {
  if (head_.size() < piped_bytes_in_memory) {
    head_ += bytes;
    return;
  }
  if (!spool_failure_.empty()) return;
  if (!spool_.is_open()) spool_ = nameless_file();
  if (!spool_.is_open() || !spool_.write(bytes)) {
    spool_failure_ = system_failure();
    spool_.close();
  }
}

void Input::fail() const {
  throw model::InputError(fmt::format("cannot read {}: {}", name_, system_failure()));
}

}  // namespace crossq::io::reading
