// The file: a line of text with the format's number, a header, the attachment and the model.
#include <fmt/format.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <tactus/checkpoint.hpp>
#include <tactus/output_file.hpp>

#include "checkpoint/saved_run.hpp"

namespace tactus {
namespace {

constexpr std::string_view checkpoint_mark = "tactus-checkpoint ";

struct CheckpointHeader {
  std::int64_t time_ns;
  std::uint64_t seed;
  std::uint64_t attachment_bytes;
  std::uint64_t model_bytes;
  /// Of the attachment and the model, and then of the fields before this one.
  std::uint64_t checksum;
  std::uint64_t header_checksum;

  [[nodiscard]] std::uint64_t own_checksum() const {
    return XXH3_64bits(this, offsetof(CheckpointHeader, header_checksum));
  }
};

std::uint64_t checksum_of(const detail::SavedRun& run) {
  return XXH3_64bits_withSeed(run.model.data(), run.model.size(),
                              XXH3_64bits(run.attachment.data(), run.attachment.size()));
}

/// Or as many as there are. It takes memory only for those.
std::string read_up_to(std::istream& in, std::uint64_t bytes) {
  constexpr std::uint64_t first_piece = 1U << 16U;
  std::string text;
  while (in && text.size() < bytes) {
    const std::size_t had = text.size();
    text.resize(std::min(bytes, std::max(first_piece, 2 * had)));
    in.read(&text[had], static_cast<std::streamsize>(text.size() - had));
    text.resize(had + static_cast<std::size_t>(in.gcount()));
  }
  return text;
}

}  // namespace

Checkpoint Checkpoint::load(const std::filesystem::path& file) {
  std::ifstream bytes{file, std::ios::binary};
  std::error_code ignored;
  const int failure = bytes ? 0 : errno;
  if (const int cause = is_directory(file, ignored) ? EISDIR : failure; !bytes || cause != 0)
    throw SetupError{fmt::format("{} cannot be read: {}", file.string(),
                                 std::generic_category().message(cause))};
  return read(bytes, file.string());
}

Checkpoint Checkpoint::read(std::istream& bytes, const std::string& name) {
  const auto refuse = [&name](const std::string& cause) { throw SetupError{name + ' ' + cause}; };
  const std::string mark = read_up_to(bytes, checkpoint_mark.size());
  if (mark.empty() || !checkpoint_mark.starts_with(mark)) refuse("is not a checkpoint");
  std::string format;
  for (char letter = 0; format.size() < 9 && bytes.get(letter) && letter != '\n';) format += letter;
  if (bytes && format != "1" && format != "2") {
    if (format.empty() || format.find_first_not_of("0123456789") != std::string::npos)
      refuse("is damaged: its first line has no format number");
    refuse(fmt::format("is a checkpoint of format {}, and this release reads only formats 1 to {}",
                       format, detail::checkpoint_format));
  }

  const std::string header_bytes = read_up_to(bytes, sizeof(CheckpointHeader));
  if (header_bytes.size() < sizeof(CheckpointHeader)) refuse("is cut off in its header");
  const auto header = detail::from_bytes<CheckpointHeader>(header_bytes);
  const Time time = Duration::from_ns(header.time_ns);
  if (header.header_checksum != header.own_checksum() || time < Time{} || time.is_infinite())
    refuse("is damaged: its header does not match its checksum");

  const auto run = std::make_shared<detail::SavedRun>();
  *run = {name,
          time,
          header.seed,
          read_up_to(bytes, header.attachment_bytes),
          read_up_to(bytes, header.model_bytes),
          format == "1" ? 1U : 2U};
  if (run->attachment.size() < header.attachment_bytes || run->model.size() < header.model_bytes)
    refuse(fmt::format("is cut off: it has {} of its {} bytes of state",
                       run->attachment.size() + run->model.size(),
                       header.attachment_bytes + header.model_bytes));
  if (checksum_of(*run) != header.checksum)
    refuse("is damaged: its contents do not match their checksum");
  if (bytes.peek() != std::istream::traits_type::eof())
    refuse("is damaged: it goes on past its end");
  return Checkpoint{run};
}

void Checkpoint::save(const std::filesystem::path& file) const {
  OutputFile output{file};
  write(output.stream());
  output.finish();
}

void Checkpoint::write(std::ostream& bytes) const {
  CheckpointHeader header{run_->time.count(), run_->seed,         run_->attachment.size(),
                          run_->model.size(), checksum_of(*run_), 0};
  header.header_checksum = header.own_checksum();
  std::string start = fmt::format("{}{}\n", checkpoint_mark, run_->format);
  detail::append_bytes(header, start);
  bytes << start << run_->attachment << run_->model;
}

Time Checkpoint::time() const { return run_->time; }

std::uint64_t Checkpoint::seed() const { return run_->seed; }

void Checkpoint::read_attachment(const std::function<void(Archive&)>& restore) const {
  Archive archive = detail::Access::reader(run_->attachment, run_->format);
  run_->reading([&] { restore(archive); });
}

}  // namespace tactus
