// Checkpoints as the bytes of their files.
#pragma once

#include <sstream>
#include <string>
#include <tactus/checkpoint.hpp>

namespace tactus::test {

inline std::string bytes_of(const Checkpoint& checkpoint) {
  std::ostringstream bytes;
  checkpoint.write(bytes);
  return bytes.str();
}

inline Checkpoint checkpoint_of(const std::string& bytes) {
  std::istringstream stream{bytes};
  return Checkpoint::read(stream, "run.save");
}

}  // namespace tactus::test
