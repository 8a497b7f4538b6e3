// tactus host
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tactus/host.hpp>

#include "command.hpp"
#include "command/print_run.hpp"

namespace tactus::cli {
namespace {

struct HostArguments {
  bool json = false;
};

Json to_json(const Host& host, const HostLatency& latency) {
  Json caches = Json::array();
  for (const Cache& cache : host.caches) {
    caches.push_back({{"level", cache.level}, {"bytes", cache.bytes}, {"cpus", cache.cpus}});
  }
  return {{"processor", host.processor},
          {"cpus", host.cpus},
          {"cores", host.cores},
          {"quota", host.quota ? Json(*host.quota) : Json()},
          {"caches", caches},
          {"wake_up_ns", report::to_json(latency.wake_up)},
          {"core_to_core_ns",
           latency.core_to_core.count() > 0 ? report::to_json(latency.core_to_core) : Json()},
          {"suggested_window_ns", latency.suggested_window.count()}};
}

Table summarise(const Host& host, const HostLatency& latency) {
  Table table{host.processor.empty() ? "This host" : host.processor,
              {{"usable CPUs", fmt::format("{}", fmt::join(host.cpus, ", "))},
               {"whole cores", std::to_string(host.cores)},
               {"CPU quota", host.quota ? fmt::format("{:.3g} CPUs", *host.quota) : "none"}}};
  for (const Cache& cache : host.caches) {
    table.rows.emplace_back(fmt::format("L{} cache", cache.level),
                            fmt::format("{} KiB for {} CPU{}", grouped(cache.bytes / 1024),
                                        cache.cpus, cache.cpus == 1 ? "" : "s"));
  }
  if (host.caches.empty()) table.rows.emplace_back("caches", "the kernel does not say");
  table.rows.emplace_back("wake-up latency", describe(latency.wake_up));
  table.rows.emplace_back("core to core", latency.core_to_core.count() > 0
                                              ? describe(latency.core_to_core)
                                              : "needs two CPUs");
  table.rows.emplace_back("suggested window", "--window " + to_string(latency.suggested_window));
  return table;
}

Exit run_host(const HostArguments& arguments) {
  const Host host = describe_host();
  const HostLatency latency = measure_host();
  if (arguments.json) {
    print(Json{{"format", json_format}, {"host", to_json(host, latency)}});
  } else {
    print(summarise(host, latency));
  }
  return Exit::ok;
}

}  // namespace

void add_host_command(CLI::App& app, Action& action) {
  CLI::App& command =
      *app.add_subcommand("host", "Describe this machine and measure its latencies");
  command.add_flag("--json", on_choice(command, action, run_host).json,
                   "Print one JSON object instead of the summary");
}

}  // namespace tactus::cli
