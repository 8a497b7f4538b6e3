// One tag on a communicator of its own, so that MPI keeps each pair's packets in order.
#include <mpi.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <future>
#include <string>
#include <tactus/error.hpp>
#include <tactus/mpi.hpp>
#include <thread>
#include <vector>

namespace tactus {
namespace {

// NOLINTBEGIN(*-mpi.MPI-Checker): it cannot follow a request from one call to another

constexpr int packet_tag = 0;

void check(int status) {
  if (status == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int size = 0;
  MPI_Error_string(status, text.data(), &size);
  throw Error{std::string{"MPI failed: "} + text.data()};
}

/// MPICH 4.0 over UCX's TCP can hang here, if one rank gets an answer to its closing from another
/// that has yet to begin its own. So all first stop looking at the network for a moment, and one
/// that hangs still ends.
void finalize(int ranks) {
  using namespace std::chrono_literals;
  MPI_Barrier(MPI_COMM_WORLD);
  if (ranks > 1) std::this_thread::sleep_for(50ms);
  std::promise<void> finalized;
  const std::jthread watchdog{[done = finalized.get_future()] {
    if (done.wait_for(20s) == std::future_status::timeout) std::_Exit(1);
  }};
  MPI_Finalize();
  finalized.set_value();
}

/// Zero if it is not set.
int number_in(const char* variable) {
  const char* const text = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): it is only read
  int number = 0;
  if (text != nullptr) std::from_chars(text, text + std::strlen(text), number);
  return number;
}

/// A process that cannot speak to its launcher takes itself for the only rank.
void refuse_foreign_launcher(int ranks) {
  const auto refuse = [ranks](const std::string& variable) {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
    int size = 0;
    MPI_Get_library_version(text.data(), &size);
    std::string library{text.data(), std::strcspn(text.data(), ",\n")};
    std::ranges::replace(library, '\t', ' ');
    throw SetupError{"the launcher has set " + variable + '=' +
                     std::to_string(number_in(variable.c_str())) + ", but MPI finds " +
                     std::to_string(ranks) + (ranks == 1 ? " rank" : " ranks") +
                     "; use the launcher of the MPI that Tactus was built with (" + library + ')'};
  };
  bool is_confirmed = false;
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"}) {
    if (number_in(variable) > 0 && number_in(variable) != ranks) refuse(variable);
    is_confirmed |= number_in(variable) == ranks;
  }
  if (is_confirmed || ranks > 1) return;
  // These may be those of a launcher that only started ours, so they count only without its own.
  if (number_in("SLURM_STEP_NUM_TASKS") > 1) refuse("SLURM_STEP_NUM_TASKS");
  if (number_in("PMIX_RANK") > 0) refuse("PMIX_RANK");
}

class MpiTransport final : public Transport {
 public:
  MpiTransport() {
    int is_started = 0;
    int level = 0;
    check(MPI_Initialized(&is_started));
    owns_mpi_ = is_started == 0;
    check(owns_mpi_ ? MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &level)
                    : MPI_Query_thread(&level));
    // Beside an application's own calls, the cluster's threads cannot take turns.
    if (level < (owns_mpi_ ? MPI_THREAD_SERIALIZED : MPI_THREAD_MULTIPLE))
      throw SetupError{owns_mpi_ ? "this MPI cannot be used from threads"
                                 : "MPI must be started with MPI_THREAD_MULTIPLE"};
    check(MPI_Comm_dup(MPI_COMM_WORLD, &world_));
    check(MPI_Comm_set_errhandler(world_, MPI_ERRORS_RETURN));
    check(MPI_Comm_rank(world_, &rank_));
    check(MPI_Comm_size(world_, &ranks_));
    sent_.resize(ranks());
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport(MpiTransport&&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;
  MpiTransport& operator=(MpiTransport&&) = delete;

  // MPI must be left with no packet on its way, so the ranks tell one another how many they have
  // sent.
  ~MpiTransport() override {
    try {
      std::uint64_t coming = 0;
      MPI_Request counting = MPI_REQUEST_NULL;
      check(MPI_Ireduce_scatter_block(sent_.data(), &coming, 1, MPI_UINT64_T, MPI_SUM, world_,
                                      &counting));
      while (!is_done(counting) || received_ < coming || !sending_.empty()) std::ignore = receive();
    } catch (const Error&) {
      abort();
    }
    if (receiving_ != MPI_REQUEST_NULL) MPI_Cancel(&receiving_);
    MPI_Wait(&receiving_, MPI_STATUS_IGNORE);
    MPI_Comm_free(&world_);
    if (owns_mpi_) finalize(ranks_);
  }

  [[nodiscard]] unsigned rank() const override { return static_cast<unsigned>(rank_); }
  [[nodiscard]] unsigned ranks() const override { return static_cast<unsigned>(ranks_); }

  void send(unsigned to, std::string_view bytes) override {
    ++sent_[to];
    Sending& sending = sending_.emplace_back();
    if (!spare_.empty()) {
      sending.bytes = std::move(spare_.back());
      spare_.pop_back();
    }
    sending.bytes.assign(bytes.begin(), bytes.end());
    check(MPI_Isend(sending.bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE,
                    static_cast<int>(to), packet_tag, world_, &sending.request));
  }

  std::optional<Packet> receive() override {
    for (; !sending_.empty() && is_done(sending_.front().request); sending_.pop_front())
      spare_.push_back(std::move(sending_.front().bytes));
    if (receiving_ == MPI_REQUEST_NULL)
      check(MPI_Irecv(packet_.data(), static_cast<int>(packet_.size()), MPI_BYTE, MPI_ANY_SOURCE,
                      packet_tag, world_, &receiving_));
    MPI_Status status{};
    if (!is_done(receiving_, &status)) return std::nullopt;
    ++received_;
    int size = 0;
    check(MPI_Get_count(&status, MPI_BYTE, &size));
    return Packet{static_cast<unsigned>(status.MPI_SOURCE),
                  {packet_.data(), static_cast<std::size_t>(size)}};
  }

  void abort() override { MPI_Abort(MPI_COMM_WORLD, 1); }

 private:
  struct Sending {
    std::vector<char> bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  static bool is_done(MPI_Request& request, MPI_Status* status = MPI_STATUS_IGNORE) {
    int done = 0;
    check(MPI_Test(&request, &done, status));
    return done != 0;
  }

  bool owns_mpi_ = false;
  MPI_Comm world_ = MPI_COMM_NULL;
  int rank_ = 0;
  int ranks_ = 1;
  std::vector<std::uint64_t> sent_;  // By rank.
  std::uint64_t received_ = 0;
  std::deque<Sending> sending_;
  std::vector<std::vector<char>> spare_;
  MPI_Request receiving_ = MPI_REQUEST_NULL;
  std::array<char, max_packet_bytes> packet_{};
};

// NOLINTEND(*-mpi.MPI-Checker)

}  // namespace

std::unique_ptr<Transport> mpi_transport() {
  auto transport = std::make_unique<MpiTransport>();
  refuse_foreign_launcher(static_cast<int>(transport->ranks()));
  return transport;
}

}  // namespace tactus
