// How a port's buffer is divided among its virtual channels.
#pragma once

#include <algorithm>
#include <tactus/noc/config.hpp>
#include <vector>

namespace tactus::noc {

/// The slots that are kept for a run of channels.
struct PrivateBuffer {
  int size;
  int first_vc;
  int last_vc;
};

[[nodiscard]] inline bool shares_buffers(const Config& config) {
  return config.buffer_policy != BufferPolicy::separate;
}

/// In flits.
[[nodiscard]] inline int port_buffer_size(const Config& config) {
  return config.buf_size > 0 ? config.buf_size : config.num_vcs * config.vc_buf_size;
}

/// Of a shared buffer, with the defaults filled in. In a list the last value stands for any that
/// are missing.
[[nodiscard]] inline std::vector<PrivateBuffer> private_buffers_of(const Config& config) {
  const int count = config.private_bufs < 0 ? config.num_vcs : std::max(config.private_bufs, 1);
  std::vector<PrivateBuffer> buffers;
  for (int i = 0; i < count; ++i) {
    const auto given_or = [at = buffers.size()](const std::vector<int>& list, int usual) {
      const int given = list[std::min(at, list.size() - 1)];
      return given < 0 ? usual : given;
    };
    buffers.push_back(
        {given_or(config.private_buf_size, port_buffer_size(config) / count),
         given_or(config.private_buf_start_vc, i * config.num_vcs / count),
         given_or(config.private_buf_end_vc, ((i + 1) * config.num_vcs / count) - 1)});
  }
  return buffers;
}

}  // namespace tactus::noc
