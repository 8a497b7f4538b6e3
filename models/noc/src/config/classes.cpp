// Class 0 lives in the config's own members, under the names that `TrafficClass` has too.
#include "config/classes.hpp"

#include <fmt/format.h>

#include <tuple>

#include "config/values.hpp"

namespace tactus::noc {
namespace {

auto settings_of_class(auto& it) {
  return std::tie(it.traffic, it.packet_size, it.packet_size_rate, it.injection_rate,
                  it.injection_process, it.use_read_write, it.write_fraction, it.read_request_size,
                  it.write_request_size, it.read_reply_size, it.write_reply_size, it.latency_thres,
                  it.warmup_thres, it.acc_warmup_thres, it.stopping_thres, it.acc_stopping_thres,
                  it.class_priority, it.measure_stats);
}

}  // namespace

Config Config::of_class(std::size_t number) const {
  Config alone = *this;
  alone.other_classes.clear();
  if (number > 0) settings_of_class(alone) = settings_of_class(other_classes.at(number - 1));
  return alone;
}

std::vector<Config> classes_in(const Config& config) {
  std::vector<Config> classes;
  classes.reserve(config.classes());
  while (classes.size() < config.classes()) classes.push_back(config.of_class(classes.size()));
  return classes;
}

void set_class(Config& config, std::size_t number, const Config& alone) {
  if (number == 0) {
    settings_of_class(config) = settings_of_class(alone);
  } else {
    settings_of_class(config.other_classes.at(number - 1)) = settings_of_class(alone);
  }
}

void parse_classes(std::string_view text, Config& config) {
  int count = 0;
  parse(text, count);
  if (count < 1 || count > max_classes)
    throw BadValue{fmt::format("is not from 1 to {}", max_classes)};
  const Config last = config.of_class(config.classes() - 1);
  TrafficClass copy;
  settings_of_class(copy) = settings_of_class(last);
  config.other_classes.resize(static_cast<std::size_t>(count - 1), copy);
}

}  // namespace tactus::noc
