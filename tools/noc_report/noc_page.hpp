// A network's results as a page.
#pragma once

#include <span>
#include <tactus/noc/study.hpp>
#include <tactus/report/page.hpp>

namespace tactus::report {

[[nodiscard]] Page page_of(const noc::Result& result, const noc::Config& config,
                           const noc::Setup& setup);
[[nodiscard]] Page page_of(std::span<const noc::Point> points, const noc::Config& config);

/// `note` says which run they are of.
void add_congestion_maps(Page& page, std::span<const noc::RouterLoad> loads,
                         const noc::Config& config, const std::string& note = "");

}  // namespace tactus::report
