// A recording is saved even if the run fails, since that is the run that needs replaying.
#include "run_model.hpp"

#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <optional>
#include <system_error>
#include <tactus/error.hpp>

#include "supervisor.hpp"

namespace tactus::cli {
namespace {

void refuse_unless_writable(const std::filesystem::path& file) {
  std::error_code ignored;
  const std::filesystem::path place = exists(file, ignored) ? file : absolute(file).parent_path();
  if (is_directory(file, ignored)) {
    errno = EISDIR;
  } else if (access(place.c_str(), W_OK) == 0) {
    return;
  }
  throw SetupError{file.string() +
                   ": cannot be written: " + std::generic_category().message(errno)};
}

}  // namespace

Report run_model(Coupled& model, const Options& options, Time until, Moment building_began,
                 const std::function<void(Runtime&)>& prepare, const Tapes& tapes) {
  const Duration build_time = this_moment() - building_began;
  Runtime runtime{model, options};
  if (!tapes.replay.empty()) runtime.replay(Recording::load(tapes.replay));
  if (!tapes.record.empty()) {
    runtime.record();
    refuse_unless_writable(tapes.record);
  }
  if (prepare) prepare(runtime);

  const auto progress = [&]() -> std::optional<double> {
    if (until.is_infinite() || until == Time{}) return std::nullopt;
    return runtime.progress().seconds() / until.seconds();
  };
  const auto save = [&] {
    if (!tapes.record.empty()) runtime.recording().save(tapes.record);
  };
  const Supervisor supervisor{[&runtime] { runtime.stop(); }, progress};
  Report report;
  try {
    report = runtime.run_until(until);
  } catch (const RunError&) {
    save();
    throw;
  }
  save();
  report.setup_time += build_time;
  return report;
}

}  // namespace tactus::cli
