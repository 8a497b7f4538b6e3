// Carries the files that grow during a run, such as a packet log, across a checkpoint.
//
// Before a checkpoint is saved, each log is put in its place on the disk, so it is never behind the
// checkpoint. The checkpoint notes the log's length and a checksum. A run that continues from there
// copies so much of the older file, and so leaves out what a killed run wrote after its checkpoint.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tactus/archive.hpp>
#include <tactus/output_file.hpp>
#include <tactus/time.hpp>
#include <vector>

namespace tactus::report {

class Logs {
 public:
  /// The file must stay where it is until the run is over. A device or a pipe is left out.
  void add(std::string flag, std::string name, OutputFile& file);

  /// As a checkpoint's attachment. It can read one that has nothing of logs, too.
  void checkpoint(Archive& archive);

  /// Gives each log what it had at the checkpoint that was read, or warns that it replaces another
  /// file. Each must have its heading by now, and nothing more.
  void resume(Time checkpoint_time);

 private:
  /// The first bytes of a file.
  struct Prefix {
    std::uint64_t bytes = 0;
    /// FNV-1a, which can go on from where it was.
    std::uint64_t checksum = 0xcbf29ce484222325;

    /// Reads the file on to `end`. False if it is shorter.
    [[nodiscard]] bool extend(const std::string& name, std::uint64_t end);
    void checkpoint(Archive& archive) { archive(bytes, checksum); }
  };

  struct Log {
    std::string flag;
    std::string name;
    OutputFile* file;
    Prefix known{};
  };

  void save(Archive& archive);
  void restore(Archive& archive);

  std::vector<Log> logs_;
  /// By flag.
  std::map<std::string, Prefix> restored_;
};

/// For a file that a restored run cannot continue. It says nothing if there is no older one.
void warn_if_replaced(const std::string& name, Time checkpoint_time, std::string_view cause);

}  // namespace tactus::report
