tactus_library(cells src/lattice.cpp src/shape.cpp)
target_link_libraries(tactus_cells PUBLIC tactus::runtime)
