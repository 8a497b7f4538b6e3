# Installs the build in BUILD under SCRATCH, builds this folder and the example application against
# it with COMPILER and FLAGS, and checks what the programs print.
function(run)
  execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE printed COMMAND_ERROR_IS_FATAL ANY)
  set(printed "${printed}" PARENT_SCOPE)
endfunction()

function(expect expected)
  run(${ARGN})
  if(NOT printed MATCHES "${expected}")
    message(FATAL_ERROR "${ARGN} printed:\n${printed}")
  endif()
endfunction()

function(build source folder)
  run(${CMAKE_COMMAND} -S ${source} -B ${SCRATCH}/${folder} -G ${GENERATOR}
      -DCMAKE_PREFIX_PATH=${SCRATCH}/prefix -DCMAKE_CXX_COMPILER=${COMPILER} -DCMAKE_CXX_FLAGS=${FLAGS})
  run(${CMAKE_COMMAND} --build ${SCRATCH}/${folder})
endfunction()

file(REMOVE_RECURSE ${SCRATCH})
run(${CMAKE_COMMAND} --install ${BUILD} --prefix ${SCRATCH}/prefix)
build(${CMAKE_CURRENT_LIST_DIR} build)
build(${CMAKE_CURRENT_LIST_DIR}/../../examples/thermostat application)

expect("^3600 0\n6600 3\n9600 6\n$" ${SCRATCH}/build/first_model)
expect("^stable\n$" ${SCRATCH}/build/small_mesh)
expect("8 x 8 mesh" ${SCRATCH}/prefix/bin/tactus noc --cycles 10)

run(${SCRATCH}/application/thermostat)
if(NOT printed MATCHES "^Simulated:\non at 10ms\noff at 60ms\nLive:\n(on .+)Replayed:\n(.+)$"
   OR NOT CMAKE_MATCH_1 STREQUAL CMAKE_MATCH_2)
  message(FATAL_ERROR "thermostat printed:\n${printed}")
endif()

file(READ ${CMAKE_CURRENT_LIST_DIR}/first_model.cpp program)
file(READ ${CMAKE_CURRENT_LIST_DIR}/../../docs/models.md manual)
string(FIND "${manual}" "${program}" found)
if(found EQUAL -1)
  message(FATAL_ERROR "docs/models.md no longer shows first_model.cpp as it is")
endif()
