// Version 2 keeps "QUOTA PERIOD" in cpu.max, and version 1 keeps them in a file each.
#include "host/cpu_quota.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <fstream>
#include <optional>
#include <string>

namespace tactus::detail {
namespace {

namespace fs = std::filesystem;

/// No limit is written "max" or -1.
std::optional<double> quota_in(const fs::path& group) {
  double quota = 0;
  double period = 0;
  if (std::ifstream both{group / "cpu.max"}) {
    both >> quota >> period;
  } else {
    std::ifstream{group / "cpu.cfs_quota_us"} >> quota;
    std::ifstream{group / "cpu.cfs_period_us"} >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return quota / period;
}

}  // namespace

std::vector<CpuQuota> cpu_quotas(const fs::path& membership, const fs::path& root) {
  std::vector<CpuQuota> quotas;
  std::ifstream lines{membership};
  std::string id;
  std::string controllers;
  std::string name;
  while (std::getline(lines, id, ':') && std::getline(lines, controllers, ':') &&
         std::getline(lines, name)) {
    if (!controllers.empty() && (',' + controllers + ',').find(",cpu,") == std::string::npos)
      continue;
    for (fs::path group = fs::path{name}.relative_path();; group = group.parent_path()) {
      const fs::path folder = root / controllers / group;
      struct stat status{};
      if (const auto quota = quota_in(folder); quota && stat(folder.c_str(), &status) == 0)
        quotas.push_back({{status.st_dev, status.st_ino}, *quota});
      if (group.empty()) break;
    }
  }
  std::ranges::sort(quotas, {}, &CpuQuota::cpus);
  return quotas;
}

}  // namespace tactus::detail
