#include "crossq/io/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <atomic>
#include <optional>

#include "crossq/model/error.hpp"
#include "crossq/model/text.hpp"
#include "descriptor.hpp"

namespace crossq::io {
namespace writing {
namespace {

using Path = std::filesystem::path;
using Status = struct stat;

std::optional<Status> status_of(const Path& path) {
  Status status{};
  return ::stat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

std::optional<Status> status_of(int descriptor) {
  Status status{};
  return ::fstat(descriptor, &status) == 0 ? std::optional(status) : std::nullopt;
}

bool is_same_file(const std::optional<Status>& a, const std::optional<Status>& b) {
  return a && b && a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/// Where the links lead, whether or not a file is there yet. None for the likes of /dev/fd/3,
/// which stand for a file that is already open.
std::optional<Path> link_target(Path path) {
  constexpr int most_links = 40;
  std::error_code ignored;
  for (int i = 0; i < most_links && std::filesystem::is_symlink(path, ignored); ++i) {
    if (std::filesystem::canonical(path.parent_path(), ignored).string().starts_with("/proc/")) {
      return std::nullopt;
    }
    path = path.parent_path() / std::filesystem::read_symlink(path, ignored);
  }
  return path;
}

Path folder_of(const Path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

Path fresh_name_beside(const Path& target) {
  static std::atomic<unsigned> counter;
  return folder_of(target) / fmt::format(".crossq-{}-{}.part", ::getpid(), counter++);
}

}  // namespace
}  // namespace writing

struct OutputFile::State {
  std::string name;
  Descriptor file;
  std::string pending;
  writing::Path target;     ///< empty where the bytes go straight to a device or a pipe
  writing::Path temporary;  ///< empty while the file has no name

  State() = default;
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    if (!temporary.empty()) ::unlink(temporary.c_str());
  }

  /// Closing the file keeps a later commit from publishing half of it.
  void check(bool succeeded) {
    if (succeeded) return;
    const std::string cause = system_failure();
    file.close();
    throw model::InputError(fmt::format("cannot write {}: {}", name, cause));
  }

  std::string open_file_path() const { return fmt::format("/proc/self/fd/{}", file.get()); }

  /// Calls `create` with fresh names until one is free.
  template <class Create>
  void name_temporary(Create create) {
    for (;;) {
      const writing::Path path = writing::fresh_name_beside(target);
      if (create(path.c_str())) {
        temporary = path;
        return;
      }
      check(errno == EEXIST);
    }
  }

  void open_temporary() {
#ifdef O_TMPFILE
    // A file without a name leaves nothing behind, even if the program is killed.
    const writing::Path folder = writing::folder_of(target);
    file = Descriptor(::open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
    if (file.is_open() && ::access(open_file_path().c_str(), F_OK) == 0) return;
    file.close();
#endif
    name_temporary([&](const char* path) {
      file = Descriptor(::open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
      return file.is_open();
    });
  }

  void open(const writing::Path& path, const std::optional<writing::Status>& existing) {
    for (const int standard : {STDOUT_FILENO, STDERR_FILENO}) {
      if (!writing::is_same_file(existing, writing::status_of(standard))) continue;
      file = Descriptor(::fcntl(standard, F_DUPFD_CLOEXEC, 0));
      return check(file.is_open());
    }
    const auto linked = writing::link_target(path);
    if (!linked || (existing && !S_ISREG(existing->st_mode))) {
      file = Descriptor(::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
      return check(file.is_open());
    }
    target = *linked;
    // Renaming would get round the file's own protection.
    if (existing) check(::access(target.c_str(), W_OK) == 0);
    open_temporary();
    // Some file systems have no permissions to keep.
    if (existing) ::fchmod(file.get(), existing->st_mode & 0777);
  }

  void flush() {
    check(file.write(pending));
    pending.clear();
  }

  void commit() {
    flush();
    if (target.empty()) return check(file.close());
    check(::fsync(file.get()) == 0 || errno == EINVAL);
    if (temporary.empty()) {
      const std::string open_path = open_file_path();
      name_temporary([&](const char* path) {
        return ::linkat(AT_FDCWD, open_path.c_str(), AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
      });
    }
    check(file.close());
    check(::rename(temporary.c_str(), target.c_str()) == 0);
    temporary.clear();
  }
};

OutputFile::OutputFile(const std::filesystem::path& path,
                       const std::vector<std::filesystem::path>& inputs)
    : state_(std::make_unique<State>()) {
  if (path.empty()) throw model::InputError("the name of an output file is empty");
  const bool is_standard = path == "-";
  state_->name = is_standard ? "standard output" : model::printable(path.string());
  const auto existing = is_standard ? writing::status_of(STDOUT_FILENO) : writing::status_of(path);
  state_->check(existing || (errno == ENOENT && path.has_filename()));
  for (const auto& input : inputs) {
    const auto status = input == "-" ? writing::status_of(STDIN_FILENO) : writing::status_of(input);
    if (writing::is_same_file(existing, status) && !S_ISCHR(existing->st_mode) &&
        !S_ISSOCK(existing->st_mode)) {
      throw model::InputError(
          fmt::format("will not overwrite {}, which is an input of this run; choose another name",
                      state_->name));
    }
  }
  state_->open(path, existing);
}

OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

void OutputFile::write(std::string_view text) {
  constexpr std::size_t buffer_size = std::size_t{1} << 16;
  state_->pending += text;
  if (state_->pending.size() >= buffer_size) state_->flush();
}

void OutputFile::commit() {
  if (!state_->file.is_open()) {
    throw model::InputError(fmt::format("cannot write {}: it is already closed", state_->name));
  }
  state_->commit();
}

}  // namespace crossq::io
