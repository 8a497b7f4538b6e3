// It is written as a draft beside the file, which is renamed at the end.
#include <fcntl.h>
#include <fmt/format.h>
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
fs::path replaceable_file(fs::path path) {
  constexpr int most_links = 40;
  std::error_code ignored;
  for (int links = 0; links < most_links && fs::is_symlink(path, ignored); ++links) {
    const fs::path folder = fs::canonical(fs::absolute(path).parent_path(), ignored);
    if (folder.string().starts_with("/proc/")) return {};
    path = folder / fs::read_symlink(path, ignored);
  }
  const fs::file_status status = fs::symlink_status(path, ignored);
  return !fs::exists(status) || fs::is_regular_file(status) ? path : fs::path{};
}

/// Or a crash could leave the new name on a file whose bytes never reached the disk.
bool sync_to_disk(const fs::path& file) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool is_synced = fdatasync(descriptor) == 0 || errno == EINVAL;
  return close(descriptor) == 0 && is_synced;
}

}  // namespace

struct OutputFile::Parts {
  struct Remove {
    void operator()(const fs::path* file) const { unlink(file->c_str()); }
  };

  [[nodiscard]] std::string failure() const {
    return fmt::format("{}: cannot be written: {}", name, std::generic_category().message(errno));
  }

  std::string name;
  fs::path target;
  fs::path draft;
  std::unique_ptr<const fs::path, Remove> unfinished;
  std::ofstream out;
};

OutputFile::OutputFile(const fs::path& path) : parts_{std::make_unique<Parts>()} {
  auto& [name, target, draft, unfinished, out] = *parts_;
  name = path.string();
  target = replaceable_file(path);
  std::error_code ignored;
  if (!target.empty()) {
    // A rename would not ask whether the older file may be written.
    if (access(target.c_str(), W_OK) != 0 && errno != ENOENT) throw SetupError{parts_->failure()};
    draft = fmt::format("{}.{}.part", target.string(), getpid());
    if (fs::exists(fs::symlink_status(draft, ignored)))
      throw SetupError{
          fmt::format("{} is named for two outputs, or {} is in its way", name, draft.string())};
  }
  out.open(target.empty() ? path : draft, std::ios::binary);
  if (!out) throw SetupError{parts_->failure()};
  if (target.empty()) return;
  unfinished.reset(&draft);
  if (const fs::file_status older = fs::status(target, ignored); fs::exists(older))
    fs::permissions(draft, older.permissions(), ignored);
}

OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

std::ostream& OutputFile::stream() { return parts_->out; }

void OutputFile::check() const {
  if (!parts_->out) throw Error{parts_->failure()};
}

void OutputFile::finish() {
  parts_->out.close();
  check();
  if (!parts_->unfinished) return;
  if (!sync_to_disk(parts_->draft) ||
      std::rename(parts_->draft.c_str(), parts_->target.c_str()) != 0)
    throw Error{parts_->failure()};
  std::ignore = parts_->unfinished.release();
}

}  // namespace tactus
