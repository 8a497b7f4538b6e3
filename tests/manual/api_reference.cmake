# Makes the API reference and checks it. From the top of the checkout:
# `cmake -DDOXYGEN=PROGRAM -DOUTPUT=FOLDER -P tests/manual/api_reference.cmake`.
cmake_minimum_required(VERSION 3.25)

file(REMOVE_RECURSE ${OUTPUT})
set(ENV{TACTUS_API} ${OUTPUT})
execute_process(COMMAND ${DOXYGEN} cmake/api/Doxyfile ERROR_VARIABLE warnings
  COMMAND_ERROR_IS_FATAL ANY)
if(warnings)
  message(SEND_ERROR "Doxygen warns:\n${warnings}")
endif()

function(expect_text file text)
  file(READ ${file} contents)
  string(FIND "${contents}" "${text}" place)
  if(place EQUAL -1)
    message(SEND_ERROR "${file} does not have \"${text}\"")
  endif()
endfunction()

foreach(class Atomic Coupled Next Input Output Runtime PeriodicTask TriggeredTask Inlet Gateway
    Cluster cells::Space machine::Machines noc::Simulation noc::Interconnect report::Timeline
    synthetic::Phold)
  string(REPLACE :: _1_1 page classtactus::${class}.html)
  expect_text(${OUTPUT}/${page} "Detailed Description")
endforeach()
expect_text(${OUTPUT}/classtactus_1_1Runtime.html run_for)
expect_text(${OUTPUT}/classtactus_1_1Atomic.html confluent)
expect_text(${OUTPUT}/namespacetactus.html mpi_transport)

file(GLOB private_pages ${OUTPUT}/*_1_1detail*)
if(private_pages)
  message(SEND_ERROR "The reference shows what is in detail: ${private_pages}")
endif()

file(GLOB folders runtime/include runtime/mpi/include models/*/include tools/*/include)
foreach(folder IN LISTS folders)
  # Only those under tactus/ are installed.
  file(GLOB_RECURSE headers RELATIVE ${folder} ${folder}/tactus/*.hpp)
  list(FILTER headers EXCLUDE REGEX /detail/)
  foreach(header IN LISTS headers)
    expect_text(docs/api.md "`${header}`")
    cmake_path(GET header FILENAME name)
    expect_text(${OUTPUT}/files.html ">${name}<")
  endforeach()
endforeach()

file(REMOVE_RECURSE ${OUTPUT})
