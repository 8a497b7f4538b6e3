// The module that the program loads for --cluster.
#include <tactus/mpi.hpp>

extern "C" tactus::Transport* tactus_open_mpi() { return tactus::mpi_transport().release(); }
