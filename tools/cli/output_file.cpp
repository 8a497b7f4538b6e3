// It is written as a draft beside the file, which is renamed at the end.
#include "output_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <tactus/error.hpp>
#include <utility>

namespace tactus::cli {
namespace {

namespace fs = std::filesystem;

std::string failure(const fs::path& path) {
  return fmt::format("{}: cannot be written: {}", path.string(),
                     std::generic_category().message(errno));
}

}  // namespace

OutputFile::OutputFile(const fs::path& path) : path_{path} {
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(path, ignored);
  if (!fs::exists(status) || fs::is_regular_file(status))
    draft_ = fmt::format("{}.{}.part", path.string(), getpid());
  // The draft has this process's number in its name.
  if (!draft_.empty() && fs::exists(draft_, ignored))
    throw SetupError{fmt::format("{} is named for two outputs, or {} is in its way", path.string(),
                                 draft_.string())};
  out_.open(draft_.empty() ? path_ : draft_, std::ios::binary);
  if (!out_) throw SetupError{failure(path_)};
}

OutputFile::OutputFile(OutputFile&& other) noexcept
    : path_{std::move(other.path_)},
      draft_{std::exchange(other.draft_, {})},
      out_{std::move(other.out_)} {}

OutputFile::~OutputFile() {
  std::error_code ignored;
  if (!draft_.empty()) fs::remove(draft_, ignored);
}

void OutputFile::check() const {
  if (!out_) throw Error{failure(path_)};
}

void OutputFile::finish() {
  out_.close();
  check();
  if (!draft_.empty()) fs::rename(draft_, path_);
}

std::optional<OutputFile> open_if_named(const std::string& name) {
  return name.empty() ? std::nullopt : std::optional<OutputFile>{name};
}

}  // namespace tactus::cli
