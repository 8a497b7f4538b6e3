// MPI comes from a module that is loaded only here, so that other runs do not need it.
#include "clustered.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "command/clashes.hpp"
#include "command/print_run.hpp"

namespace tactus::cli {
namespace {

/// These are a rank's own business.
constexpr auto own_flags = std::to_array<std::string_view>(
    {"--json", "--cpus", "--wait", "--fifo", "--lock-memory", "--clock-offset", "--clock-drift",
     "--patience", "--fail-on-miss"});

std::unique_ptr<Transport> load_mpi() {
  // UCX, under many MPIs, would log to standard output, which is for the results.
  // NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other thread yet
  setenv("UCX_LOG_FILE", "stderr", 0);
  const std::filesystem::path folder =
      std::filesystem::read_symlink("/proc/self/exe").parent_path();
  std::error_code ignored;
  for (const std::filesystem::path& file :
       {folder / TACTUS_MPI_MODULE, folder / TACTUS_MODULE_FOLDER / TACTUS_MPI_MODULE}) {
    if (!exists(file, ignored)) continue;
    // Global, since Open MPI's own modules look for it.
    void* const module = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* const entry = module != nullptr ? dlsym(module, "tactus_open_mpi") : nullptr;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): as above
    if (entry == nullptr) throw SetupError{fmt::format("--cluster needs MPI: {}", dlerror())};

    // MPI's threads must not take the signals that stop a run.
    sigset_t stops;
    sigset_t earlier;
    sigemptyset(&stops);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&stops, signal);
    pthread_sigmask(SIG_BLOCK, &stops, &earlier);
    std::unique_ptr<Transport> transport{std::bit_cast<Transport* (*)()>(entry)()};
    pthread_sigmask(SIG_SETMASK, &earlier, nullptr);
    return transport;
  }
  throw SetupError{
      "--cluster needs MPI, and this program was built without it; run tools/setup cluster and "
      "build again"};
}

/// A file goes by what is in it, wherever a rank keeps it.
std::string essence_of(const std::string& argument) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(argument, ignored)) return argument;
  std::ostringstream bytes;
  bytes << std::ifstream{argument, std::ios::binary}.rdbuf();
  return fmt::format("(a file with the hash {:x})", std::hash<std::string>{}(bytes.str()));
}

/// The command and what it was given, a line for each flag.
std::string orders_of(const CLI::App& command) {
  std::string orders = command.get_name() + '\n';
  for (const CLI::Option* option : command.get_options()) {
    const std::string name = option->get_name();
    if (std::ranges::count(own_flags, name) > 0) continue;
    orders += option->count() == 0 ? "no " + name : name;
    // Of an output it matters only whether it is asked for.
    if (!writes_a_file(option) && option->get_type_size() > 0) {
      for (const std::string& value : option->results()) orders += ' ' + essence_of(value);
    }
    orders += '\n';
  }
  return orders;
}

/// The runtime can see that two structures differ, but not two rates or time advances.
void refuse_different_orders(Cluster& cluster, const CLI::App& command) {
  const std::vector<std::string> all = cluster.gather(orders_of(command));
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    std::istringstream first{all[0]};
    std::istringstream other{all[rank]};
    for (std::string a, b; std::getline(first, a) && std::getline(other, b);) {
      if (a != b)
        throw SetupError{fmt::format(
            "the ranks were started with different models: rank 0 has {}, and rank {} has {}", a,
            rank, b)};
    }
  }
}

}  // namespace

void add_cluster_flags(CLI::App& command, RunFlags& flags) {
  const std::string group = "Cluster";
  flags.command = &command;
  ClusterOptions& options = flags.cluster;
  CLI::Option* const cluster =
      command
          .add_flag("--cluster", flags.joins_cluster,
                    "Spread the run over the MPI ranks that it was launched on")
          ->group(group);
  add_predicted_cluster_flags(command, flags.options);
  for (const char* alone :
       {"--ranks", "--save", "--restore", "--graph", "--log", "--timeline", "--packets",
        "--netrace", "--collective", "--sweep", "--find-cycle-time"}) {
    if (CLI::Option* const other = command.get_option_no_throw(alone)) cluster->excludes(other);
  }
  add_duration(command, "--patience", options.patience, "How long a rank may be silent")
      ->needs(cluster)
      ->group(group);
  add_duration(command, "--clock-offset", options.clock_offset,
               "As a trial, put this rank's clock ahead")
      ->needs(cluster)
      ->group(group);
  command.add_option("--clock-drift", options.clock_drift_ppm, "Likewise, make it run fast")
      ->type_name("PPM")
      ->needs(cluster)
      ->group(group);
}

Exit in_cluster(RunFlags& flags, const std::function<Exit()>& work) {
  Cluster cluster{load_mpi(), flags.cluster};
  flags.options.cluster = &cluster;
  for (std::string* name : {&flags.files.report, &flags.files.trace, &flags.files.record})
    *name = own_output(*name, flags);
  if (cluster.rank() != 0) {
    if (std::freopen("/dev/null", "w", stdout) == nullptr)
      throw Error{"/dev/null cannot be opened"};
    std::cerr.setstate(std::ios::badbit);
  }
  try {
    refuse_different_orders(cluster, *flags.command);
    // A prediction and a replay take one process.
    const bool is_alone = flags.options.mode == Mode::predict || !flags.files.replay.empty();
    if (is_alone) {
      flags.options.cluster = nullptr;
      flags.options.predicted_ranks = cluster.ranks();
    }
    const Exit status = is_alone && cluster.rank() != 0 ? Exit::ok : work();
    std::ignore = std::fflush(stdout);
    return status;
  } catch (const std::exception& error) {
    if (cluster.fail(error)) {
      std::cerr.clear();
      std::cerr << fmt::format("tactus: {}{}\n",
                               cluster.rank() == 0 ? "" : fmt::format("rank {}: ", cluster.rank()),
                               printable(error));
    }
    return dynamic_cast<const SetupError*>(&error) != nullptr ? Exit::bad_input : Exit::failed;
  }
}

}  // namespace tactus::cli
