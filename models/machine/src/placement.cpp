// A placement file names every model, so one that has outlived its design is refused.
#include <map>
#include <ostream>
#include <tactus/machine/placement.hpp>
#include <tactus/options.hpp>

#include "fields.hpp"

namespace tactus::machine {
namespace {

constexpr std::int64_t placement_format = 1;

Placement placement_from(const Field& root, const std::vector<std::string>& names) {
  root.allow_only({"format", "workers", "placement"});
  if (const Field format = root.require("format"); format.count(1, INT32_MAX) > placement_format)
    format.refuse("it was written by a later release");
  Placement placement{static_cast<unsigned>(root.require("workers").count(1, max_workers)), {}};

  const Field table = root.require("placement");
  std::vector<std::string_view> known{names.begin(), names.end()};
  std::ranges::sort(known);
  for (const Field& entry : table.members(SIZE_MAX)) {
    if (!std::ranges::binary_search(known, entry.key))
      entry.refuse("it is not a model" + text::did_you_mean(entry.key, known));
  }
  for (const std::string& name : names) {
    placement.worker_of.push_back(
        static_cast<unsigned>(table.require(name).count(0, placement.workers - 1)));
  }
  return placement;
}

}  // namespace

std::vector<std::string> names_of(const Design& design) {
  std::vector<std::string> names;
  for (const Design::Model& model : design.models) {
    for (std::size_t i = 0; i < model.count.value_or(1); ++i)
      names.push_back(model.count ? fmt::format("{}[{}]", model.name, i) : model.name);
  }
  return names;
}

Placement read_placement(const std::filesystem::path& file, const Design& design) {
  const toml::table root = read_toml(file);
  return placement_from({"the file", &root}, names_of(design));
}

void write_placement(std::ostream& out, const Placement& placement, const Design& design) {
  out << fmt::format("format = {}\nworkers = {}\n\n[placement]\n", placement_format,
                     placement.workers);
  const std::vector<std::string> names = names_of(design);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const toml::value<std::string> name{names[i]};
    out << toml::toml_formatter{name, toml::format_flags::allow_unicode_strings} << " = "
        << placement.worker_of.at(i) << '\n';
  }
}

}  // namespace tactus::machine
