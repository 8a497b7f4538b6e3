// It is written as a draft beside the file, which is renamed at the end. A lock tells a draft that
// is in use from one that a killed process has left. All goes through the descriptor that has the
// lock, since on CIFS a lock forbids reads and writes through any other.
#include <fcntl.h>
#include <fmt/format.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <optional>
#include <ostream>
#include <system_error>
#include <tactus/error.hpp>
#include <tactus/output_file.hpp>

#include "io/descriptor_buffer.hpp"
#include "io/drafts.hpp"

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

bool is_name_of(const std::string& name, int descriptor) {
  struct stat named{};
  struct stat opened{};
  return lstat(name.c_str(), &named) == 0 && fstat(descriptor, &opened) == 0 &&
         named.st_dev == opened.st_dev && named.st_ino == opened.st_ino;
}

/// Makes a rename last through a crash, and returns the error or zero. A folder that may not be
/// read cannot be synced, and some file systems sync no folders.
int sync_folder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return 0;
  const int error = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  return error == EINVAL || error == EOPNOTSUPP || error == EBADF ? 0 : error;
}

/// Holds this thread's signals back for as long as it lives.
class HeldSignals {
 public:
  HeldSignals() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &earlier_);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals(HeldSignals&&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  HeldSignals& operator=(HeldSignals&&) = delete;
  ~HeldSignals() { pthread_sigmask(SIG_SETMASK, &earlier_, nullptr); }

 private:
  sigset_t earlier_{};
};

}  // namespace

struct OutputFile::Parts {
  explicit Parts(const fs::path& given) : path{given}, target{replaceable_file(given)} {}
  Parts(const Parts&) = delete;
  Parts(Parts&&) = delete;
  Parts& operator=(const Parts&) = delete;
  Parts& operator=(Parts&&) = delete;
  ~Parts() {
    if (listed_draft) {
      const HeldSignals held;
      listed_draft.reset();
      unlink(draft.c_str());
    } else {
      buffer.pubsync();
    }
  }

  [[nodiscard]] std::string failure(int error, std::string_view more = "") const {
    return fmt::format("{}: cannot be written: {}{}", path.string(),
                       std::generic_category().message(error), more);
  }

  void open_directly() {
    if (!buffer.open(path.c_str(), O_APPEND)) throw SetupError{failure(errno)};
  }

  void open_draft() {
    struct stat older{};
    const bool has_older = stat(target.c_str(), &older) == 0;
    // A rename would not ask whether the older file may be written.
    if (has_older && access(target.c_str(), W_OK) != 0) throw SetupError{failure(errno)};
    draft = target.string() + ".tactus-draft";
    // Or a signal could come between the making of the draft and its listing.
    const HeldSignals held;
    // A pipe of that name must not keep it waiting.
    if (!buffer.open(draft.c_str(), O_NOFOLLOW | O_NONBLOCK))
      throw SetupError{failure(errno, has_older ? ", for a draft in its folder" : "")};
    const int descriptor = buffer.descriptor();
    // Another run may have put this very file in its place since it was opened.
    if ((flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) ||
        !is_name_of(draft, descriptor))
      throw SetupError{path.string() + " is named for two outputs, here or in another run"};
    listed_draft.emplace(draft);
    if (ftruncate(descriptor, 0) != 0) throw SetupError{failure(errno)};
    if (!has_older) return;
    std::ignore = fchown(descriptor, older.st_uid, older.st_gid);  // As far as it is allowed.
    fchmod(descriptor, older.st_mode & ACCESSPERMS);
  }

  void replace_target() {
    {
      const HeldSignals held;
      listed_draft.reset();
      if (std::rename(draft.c_str(), target.c_str()) != 0)
        throw Error{failure(errno, "; the result is in ") + draft};
    }
    flock(buffer.descriptor(), LOCK_UN);
    if (const int error = sync_folder(target.parent_path()); error != 0)
      throw Error{failure(error)};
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
  /// For as long as the draft is this object's to remove.
  std::optional<detail::ListedDraft> listed_draft;
  detail::DescriptorBuffer buffer;
  std::ostream out{&buffer};
};

OutputFile::OutputFile(const fs::path& path) : parts_{std::make_unique<Parts>(path)} {
  if (is_direct()) {
    parts_->open_directly();
  } else {
    parts_->open_draft();
  }
}

OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

std::ostream& OutputFile::stream() { return parts_->out; }

bool OutputFile::is_direct() const { return parts_->target.empty(); }

void OutputFile::check() const {
  const int error = parts_->buffer.error();
  if (error != 0 || !parts_->out) throw Error{parts_->failure(error != 0 ? error : EIO)};
}

void OutputFile::commit() {
  parts_->out.flush();
  check();
  const int descriptor = parts_->buffer.descriptor();
  if (descriptor < 0 || is_direct()) return;
  // Or a crash could leave the new name on a file whose bytes never reached the disk.
  if (fdatasync(descriptor) != 0 && errno != EINVAL) throw Error{parts_->failure(errno)};
  if (parts_->listed_draft) parts_->replace_target();
}

void OutputFile::finish() {
  commit();
  parts_->buffer.close();
  check();
  if (is_direct()) parts_->move_standard_streams_on();
}

void OutputFile::remove_drafts() noexcept { detail::ListedDraft::remove_all(); }

}  // namespace tactus
