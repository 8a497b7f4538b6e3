// A libFuzzer target for each parser, chosen by PARSER in the environment. Whatever the bytes, a
// parser refuses them with a SetupError or gives something that works and reads back the same.
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <cstdlib>
#include <cstring>
#include <iostream>
#include <map>
#include <source_location>
#include <sstream>
#include <tactus/machine/machines.hpp>
#include <tactus/noc/simulation.hpp>

#include "command/range.hpp"
#include "config/shape.hpp"
#include "gateway/lines.hpp"
#include "host/cpu_quota.hpp"
#include "support/checkpoints.hpp"
#include "support/scratch.hpp"

namespace tactus::fuzz {
namespace {

using namespace std::chrono_literals;

void require(bool holds, std::source_location place = std::source_location::current()) {
  if (holds) return;
  std::cerr << place.file_name() << ':' << place.line() << ": that does not hold\n";
  std::abort();
}

template <class Call>
void unless_refused(Call call) try {
  call();
} catch (const SetupError& refusal) {
  require(*refusal.what() != '\0');
}

/// What was written must not be refused.
template <class Condition>
void require_reading(Condition holds,
                     std::source_location place = std::source_location::current()) {
  bool has_held = false;
  unless_refused([&] { has_held = holds(); });
  require(has_held, place);
}

std::filesystem::path file_of(std::string_view bytes, const std::string& name = "input") {
  static const test::Scratch files;

  return files.write(name, bytes);
}

void config(const std::string& bytes) {
  const noc::Config config = noc::read_config(std::array{file_of(bytes)}, {});
  if (config.topology == noc::Topology::anynet ||
      noc::shape_of(config).value_or(noc::Shape{}).nodes > 16)
    return;
  noc::Simulation simulation{config, {.workers = 1}};
  simulation.runtime().step_until(1ms);
}

void network(const std::string& bytes) {
  const noc::Config config{
      .topology = noc::Topology::anynet, .num_vcs = 1, .network_file = file_of(bytes)};
  const noc::Graph graph{config};
  if (graph.routers() + graph.nodes() > 32) return;
  require_reading(
      [&] { return noc::Simulation{config, {.workers = 1}}.run_cycles(10).figures.cycles == 10; });
}

/// A file that is accepted plays to its end.
void netrace(const std::string& bytes) {
  noc::Config config = noc::built_in_mesh();
  config.k = {2};
  noc::Simulation simulation{
      config, {.workers = 1}, {.cycle_time = 1ns, .netrace = {file_of(bytes)}}};
  require_reading([&] { return simulation.run().figures.time_to_finish.has_value(); });
}

void design(const std::string& bytes) {
  const machine::Design design = machine::read_design(file_of(bytes));
  if (machine::names_of(design).size() > 16) return;
  machine::Machines machines{design};
  Runtime runtime{machines, {.mode = Mode::predict, .max_steps = 20}};
  machines.script(runtime);
  try {
    for (int instant = 0; instant < 5; ++instant) runtime.step();
  } catch (const RunError& error) {
    require(error.cause().find("zero-time") != std::string::npos);
  }
}

void placement(const std::string& bytes) {
  static const machine::Design design = machine::read_design(TACTUS_TESTS "/formats/1/model.toml");
  const machine::Placement read = machine::read_placement(file_of(bytes), design);
  std::ostringstream written;
  machine::write_placement(written, read, design);
  require_reading([&] { return machine::read_placement(file_of(written.str()), design) == read; });
}

void packets(const std::string& bytes) {
  const auto rewritten = [](const std::string& text) {
    std::ostringstream written;
    noc::TraceReader reader{file_of(text), 64};
    noc::TraceWriter writer{written};
    while (const auto packet = reader.next()) writer.write(*packet);
    writer.finish();
    return written.str();
  };
  const std::string once = rewritten(bytes);
  require_reading([&] { return rewritten(once) == once; });
}

void recording(const std::string& bytes) {
  const auto rewritten = [](const std::string& text) {
    std::istringstream in{text};
    std::ostringstream out;
    Recording::read(in, "input").write(out);
    return out.str();
  };
  const std::string once = rewritten(bytes);
  require_reading([&] { return rewritten(once) == once; });

  static const machine::Design design = machine::read_design(TACTUS_TESTS "/formats/1/model.toml");
  machine::Machines machines{design};
  Runtime runtime{machines, {.max_steps = 20}};
  std::istringstream in{once};
  runtime.replay(Recording::read(in, "input"));
  machines.script(runtime);
  try {
    runtime.run_until(20ms);
  } catch (const RunError& error) {
    require(!error.culprit().empty());
  }
}

/// With the sizes and the checksums that its contents call for, which no mutation would hit on.
std::string resealed(std::string bytes) {
  constexpr std::size_t first_line = 20;
  std::array<std::uint64_t, 6> header{};
  if (bytes.size() < first_line + sizeof header) return bytes;
  std::memcpy(header.data(), &bytes[first_line], sizeof header);
  const std::string_view state = std::string_view{bytes}.substr(first_line + sizeof header);
  auto& [time, seed, attachment_bytes, model_bytes, checksum, header_checksum] = header;
  attachment_bytes = 0;
  model_bytes = state.size();
  checksum = XXH3_64bits_withSeed(state.data(), state.size(), XXH3_64bits("", 0));
  header_checksum = XXH3_64bits(header.data(), sizeof header - sizeof header_checksum);
  std::memcpy(&bytes[first_line], header.data(), sizeof header);
  return bytes;
}

void checkpoint(const std::string& bytes) {
  unless_refused([&] {
    const Checkpoint whole = test::checkpoint_of(bytes);
    require(test::bytes_of(whole) == bytes);
  });
  const Checkpoint saved = test::checkpoint_of(resealed(bytes));
  static const machine::Design design = machine::read_design(TACTUS_TESTS "/formats/1/chain.toml");
  machine::Machines machines{design};
  Runtime runtime{machines, {.workers = 1, .max_steps = 20}};
  runtime.restore(saved);
  machines.script(runtime);
  try {
    runtime.step_until(saved.time() + 20ms);
  } catch (const RunError& error) {
    require(*error.what() != '\0');
  }
}

/// A peer's lines must not depend on how the network has cut them up.
void lines(const std::string& bytes) {
  const auto taken = [&bytes](std::size_t piece) {
    detail::Traffic traffic{};
    detail::Sensors sensors{{.line_bytes = 12, .lines_per_second = 1e9}, traffic};
    std::vector<std::string> lines;
    sensors.add({[&](std::string_view line) { return !lines.emplace_back(line).empty(); },
                 [] { return false; }});
    detail::LineReader reader{sensors};
    for (std::size_t at = 0; at < bytes.size() + piece; at += piece) {
      at < bytes.size() ? reader.append(bytes.substr(at, piece)) : reader.end();
      require(reader.deliver({}) == Duration{});
    }
    return std::pair{lines, traffic.too_long.load()};
  };
  require(taken(bytes.size() + 1) == taken(1 + bytes.size() % 7));
}

/// What fits on a line: the command line's values, and the kernel's word on control groups.
void words(const std::string& bytes) {
  std::istringstream text{bytes};
  for (std::string word; std::getline(text, word);) {
    std::erase(word, '\0');  // An argument cannot have one.
    unless_refused([&] {
      const Duration span = parse_duration(word);
      require_reading([&] { return parse_duration(to_string(span)) == span; });
    });
    unless_refused([&] {
      const Endpoint endpoint = parse_endpoint(word);
      require_reading([&] { return parse_endpoint(to_string(endpoint)) == endpoint; });
    });
    unless_refused([&] { require(!report::range_of("--load", word).empty()); });
    unless_refused([&] { require(!report::cpus_of("--cpus", word).empty()); });
    unless_refused([&] { require(noc::Grid{noc::read_config({}, {&word, 1})}.nodes() > 0); });
  }
  const std::filesystem::path root = file_of(bytes, "cpu.max").parent_path();
  for (const detail::CpuQuota& quota : detail::cpu_quotas(file_of(bytes), root))
    require(quota.cpus >= 0);
}

void parse(const std::string& bytes) {
  static const auto parser =
      std::map<std::string, void (*)(const std::string&)>{
          {"config", config},        {"design", design},       {"placement", placement},
          {"packets", packets},      {"recording", recording}, {"lines", lines},
          {"words", words},          {"network", network},     {"netrace", netrace},
          {"checkpoint", checkpoint}}
          // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing changes the environment
          .at(std::getenv("PARSER") != nullptr ? std::getenv("PARSER") : "words");
  unless_refused([&] { parser(bytes); });
}

}  // namespace
}  // namespace tactus::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): the name is libFuzzer's
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  tactus::fuzz::parse({bytes, bytes + size});
  return 0;
}
