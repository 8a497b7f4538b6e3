// It is written as a draft beside the file, which is renamed at the end. A lock tells a draft that
// is in use from one that a killed process has left.
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <system_error>
#include <tactus/error.hpp>
#include <tactus/output_file.hpp>
#include <utility>

namespace tactus {
namespace {

namespace fs = std::filesystem;

/// The file that a path leads to, or nothing for what must be written where it is: a device, a
/// pipe, or a file that is already open, as /dev/stdout can be.
fs::path replaceable_file(const fs::path& given) {
  constexpr int most_links = 40;
  std::error_code ignored;
  fs::path path = fs::absolute(given, ignored);
  for (int links = 0; links < most_links && fs::is_symlink(path, ignored); ++links) {
    const fs::path folder = fs::canonical(path.parent_path(), ignored);
    if (folder.string().starts_with("/proc/")) return {};
    path = folder / fs::read_symlink(path, ignored);
  }
  const fs::file_status status = fs::symlink_status(path, ignored);
  return !fs::exists(status) || fs::is_regular_file(status) ? path : fs::path{};
}

}  // namespace

struct OutputFile::Parts {
  explicit Parts(const fs::path& given) : path{given}, target{replaceable_file(given)} {}
  Parts(const Parts&) = delete;
  Parts(Parts&&) = delete;
  Parts& operator=(const Parts&) = delete;
  Parts& operator=(Parts&&) = delete;
  ~Parts() {
    if (owns_draft) unlink(draft.c_str());
    if (descriptor >= 0) close(descriptor);
  }

  [[nodiscard]] std::string failure(std::string_view more = "") const {
    return fmt::format("{}: cannot be written: {}{}", path.string(),
                       std::generic_category().message(errno), more);
  }

  void open_draft() {
    struct stat older{};
    const bool has_older = stat(target.c_str(), &older) == 0;
    // A rename would not ask whether the older file may be written.
    if (has_older && access(target.c_str(), W_OK) != 0) throw SetupError{failure()};
    draft = target.string() + ".tactus-draft";
    descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor < 0) throw SetupError{failure(has_older ? ", for a draft in its folder" : "")};
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw SetupError{path.string() + " is named for two outputs, here or in another run"};
    owns_draft = true;
    out.open(draft, std::ios::binary);
    if (!out || !has_older) return;
    std::ignore = fchown(descriptor, older.st_uid, older.st_gid);  // As far as it is allowed.
    fchmod(descriptor, older.st_mode & ACCESSPERMS);
  }

  void replace_target() {
    // Or a crash could leave the new name on a file whose bytes never reached the disk.
    if (fdatasync(descriptor) != 0 && errno != EINVAL) throw Error{failure()};
    owns_draft = false;
    if (std::rename(draft.c_str(), target.c_str()) != 0)
      throw Error{failure("; the result is in ") + draft};
  }

  /// What is printed later must come after what was written.
  void move_standard_streams_on() const {
    std::error_code ignored;
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
      if (fs::equivalent(path, fmt::format("/proc/self/fd/{}", stream), ignored))
        lseek(stream, 0, SEEK_END);
    }
  }

  fs::path path;
  fs::path target;
  std::string draft;
  int descriptor = -1;
  bool owns_draft = false;
  std::ofstream out;
};

OutputFile::OutputFile(const fs::path& path) : parts_{std::make_unique<Parts>(path)} {
  if (parts_->target.empty()) {
    parts_->out.open(path, std::ios::binary | std::ios::app);
  } else {
    parts_->open_draft();
  }
  if (!parts_->out) throw SetupError{parts_->failure()};
}

OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

std::ostream& OutputFile::stream() { return parts_->out; }

void OutputFile::check() const {
  if (!parts_->out) throw Error{parts_->failure()};
}

void OutputFile::finish() {
  if (parts_->out.is_open()) parts_->out.close();
  check();
  if (parts_->owns_draft) parts_->replace_target();
  if (parts_->target.empty()) parts_->move_standard_streams_on();
}

}  // namespace tactus
