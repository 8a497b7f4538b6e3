// A cluster over MPI. It is in tactus::cluster, and nothing else needs MPI.
#pragma once

#include <memory>
#include <tactus/cluster.hpp>

namespace tactus {

/// Between all the ranks of the job, which must all call it. It starts MPI, and then also ends it,
/// unless the application has, with MPI_THREAD_MULTIPLE. Throws `SetupError` if MPI cannot be used
/// from threads.
[[nodiscard]] std::unique_ptr<Transport> mpi_transport();

}  // namespace tactus
