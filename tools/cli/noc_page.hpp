// A network's results as a page.
#pragma once

#include <span>
#include <tactus/noc/study.hpp>

#include "report/page.hpp"

namespace tactus::cli {

[[nodiscard]] report::Page page_of(const noc::Result& result, const noc::Config& config,
                                   const noc::Setup& setup);
[[nodiscard]] report::Page page_of(std::span<const noc::Point> points, const noc::Config& config);

/// `note` says which run they are of.
void add_congestion_maps(report::Page& page, std::span<const noc::RouterLoad> loads,
                         const noc::Config& config, const std::string& note = "");

}  // namespace tactus::cli
