// The attachment is a mark, and then a flag, a length and a checksum for each log.
#include "command/logs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <tactus/error.hpp>

#include "output/format.hpp"

namespace tactus::report {
namespace {

constexpr std::uint64_t logs_mark = 0x31'73'67'6f'6c'6e'75'72;  // "runlogs1"

/// Gives `visit` the bytes from `begin` to `end` in pieces. False if the file is shorter.
template <class Visit>
bool read_between(const std::string& name, std::uint64_t begin, std::uint64_t end, Visit visit) {
  std::ifstream file{name, std::ios::binary};
  file.seekg(static_cast<std::streamoff>(begin));
  std::string piece;
  for (; begin < end; begin += piece.size()) {
    piece.resize(std::min<std::uint64_t>(end - begin, 1U << 16U));
    if (!file.read(piece.data(), std::ssize(piece))) return false;
    visit(piece);
  }
  return true;
}

std::uint64_t length_of(OutputFile& file) {
  const std::streamoff length = file.stream().tellp();
  file.check();
  return static_cast<std::uint64_t>(length);
}

}  // namespace

bool Logs::Prefix::extend(const std::string& name, std::uint64_t end) {
  return read_between(name, bytes, end, [this](const std::string& piece) {
    for (const char byte : piece)
      checksum = (checksum ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
    bytes += piece.size();
  });
}

void Logs::add(std::string flag, std::string name, OutputFile& file) {
  if (!file.is_direct()) logs_.push_back({std::move(flag), std::move(name), &file});
}

void Logs::checkpoint(Archive& archive) {
  if (archive.is_restoring()) {
    restore(archive);
  } else if (!logs_.empty()) {
    save(archive);
  }
}

void Logs::save(Archive& archive) {
  std::map<std::string, Prefix> saved;
  for (Log& log : logs_) {
    log.file->commit();
    // One that has been moved away meanwhile cannot be continued.
    if (log.known.extend(log.name, length_of(*log.file))) saved[log.flag] = log.known;
  }
  std::uint64_t mark = logs_mark;
  archive(mark, saved);
}

void Logs::restore(Archive& archive) {
  std::uint64_t mark = 0;
  try {
    archive(mark);
  } catch (const Error&) {
    return;  // The run that saved had no log.
  }
  if (mark == logs_mark) archive(restored_);
}

void Logs::resume(Time checkpoint_time) {
  for (Log& log : logs_) {
    const auto saved = restored_.find(log.flag);
    if (saved == restored_.end()) {
      warn_if_replaced(log.name, checkpoint_time, "the checkpoint knows of no " + log.flag);
      continue;
    }
    Prefix found;
    if (!found.extend(log.name, saved->second.bytes) || found.checksum != saved->second.checksum) {
      warn_if_replaced(log.name, checkpoint_time, "it is not what the run that saved had written");
      continue;
    }
    const auto copy = [&log](const std::string& piece) { log.file->stream() << piece; };
    if (!read_between(log.name, length_of(*log.file), found.bytes, copy))
      throw Error{log.name + " was cut short while it was read"};
    log.file->check();
    log.known = found;
  }
}

void warn_if_replaced(const std::string& name, Time checkpoint_time, std::string_view cause) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(name, ignored) || std::filesystem::is_empty(name, ignored))
    return;
  warn(fmt::format(
      "{} will be replaced by one that begins at the checkpoint, at {}, since {}; name another "
      "file to keep it",
      name, to_string(checkpoint_time), cause));
}

}  // namespace tactus::report
