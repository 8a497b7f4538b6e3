tactus_library(cluster src/mpi_transport.cpp)
target_link_libraries(tactus_cluster PUBLIC tactus::runtime PRIVATE MPI::MPI_CXX)
set_target_properties(tactus_cluster PROPERTIES POSITION_INDEPENDENT_CODE ON)
