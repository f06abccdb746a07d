find_package(GTest CONFIG QUIET)
if(NOT GTest_FOUND)
  fsmi_fetch(googletest google/googletest release-1.12.1 INSTALL_GTEST=OFF)
endif()

set(FSMI_TEST_SECONDS 600 CACHE STRING "The time limit of each test program")

# Test code is slow to optimise and quick to run.
add_compile_options(-O0 -Wno-dangling-else)

function(fsmi_test_objects target)
  add_library(${target} OBJECT ${ARGN})
  fsmi_own_target(${target})
  fsmi_compile_by_folder(${target})
  target_include_directories(${target} PUBLIC . ../include ../host ..)
  target_link_libraries(${target} PUBLIC GTest::gmock_main)
endfunction()

# fsmi_test(<name> <sources>... [LINK <libraries>...]) makes the program and the CTest test <name>.
function(fsmi_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" LINK)
  add_executable(${name}_test ${test_UNPARSED_ARGUMENTS})
  fsmi_own_target(${name}_test)
  fsmi_compile_by_folder(${name}_test)
  target_link_libraries(${name}_test PRIVATE test_support ${test_LINK})
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "PASSED  . 0 tests" TIMEOUT ${FSMI_TEST_SECONDS})
endfunction()

fsmi_test_objects(test_support support/random_input.cpp)
file(GLOB agreement_tests CONFIGURE_DEPENDS agreement/*_test.cpp)
fsmi_test_objects(agreement_suite ${agreement_tests})

file(GLOB core_tests CONFIGURE_DEPENDS core/*.cpp)
fsmi_test(core ${core_tests} ../host/ros/executive.cpp LINK fsmi)
if(FSMI_IO)
  fsmi_find_octomap()
  file(GLOB file_tests CONFIGURE_DEPENDS files/*.cpp)
  fsmi_test(files ${file_tests} LINK fsmi ${FSMI_FILE_LIBRARIES} ${FSMI_OCTOMAP})
  target_compile_definitions(files_test PRIVATE FSMI_TESTS_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")

  # As a user builds it: with none of our warnings, since a settings struct may gain members.
  foreach(release 0_1 c83d847)
    set(name released_${release})
    add_executable(${name}_test released/api_${release}.cpp)
    target_link_libraries(${name}_test PRIVATE fsmi::fsmi ${FSMI_OCTOMAP})
    file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name})
    add_test(NAME ${name} COMMAND ${name}_test WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT ${FSMI_TEST_SECONDS})
  endforeach()
endif()
fsmi_test(threads resources/threads_test.cpp LINK fsmi)
if(NOT FSMI_SANITIZE)  # the sanitizers have an allocator of their own
  fsmi_test(memory resources/memory_test.cpp LINK fsmi)
endif()

fsmi_test(machine_code emulation/machine_code_test.cpp ../bench/count/listing.cpp ../bench/count/memory.cpp
          ../bench/count/warp.cpp LINK fsmi)

fsmi_test(cpu_agreement agreement/cpu_variants.cpp LINK agreement_suite fsmi)
fsmi_use_highway(cpu_agreement_test)
fsmi_test(gpu_agreement agreement/gpu_variants.cpp LINK agreement_suite fsmi)

if(TARGET robots)
  add_executable(simulated_robot ros/simulated_robot.cpp)
  fsmi_own_target(simulated_robot)
  target_include_directories(simulated_robot PRIVATE ..)
  target_link_libraries(simulated_robot PRIVATE robots simulation)
endif()

# The programs again, with a GPU that fails. The linker takes its few functions in place of the library's.
foreach(program fsmi_cli fsmi_ros1_node)
  if(TARGET ${program} AND NOT BUILD_SHARED_LIBS)
    add_executable(${program}_failing_gpu $<TARGET_OBJECTS:${program}> emulation/failing_gpu.cpp)
    fsmi_internal_target(${program}_failing_gpu)
    target_link_libraries(${program}_failing_gpu PRIVATE $<TARGET_PROPERTY:${program},LINK_LIBRARIES>)
  endif()
endforeach()

# The real kernels and pipeline on an emulated GPU. Only these targets have it.
file(GLOB_RECURSE gpu_sources CONFIGURE_DEPENDS ../cuda/*.cpp ../cuda/*.cu emulation/runtime.cpp emulation/threads.cpp)
list(FILTER gpu_sources EXCLUDE REGEX "absent.cpp$")
set_source_files_properties(${gpu_sources} PROPERTIES LANGUAGE CXX COMPILE_OPTIONS "-O1;-xc++")
# Thrust binds references to null as tags.
set_property(SOURCE ../cuda/algorithms.cu APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=null)
function(fsmi_emulate_gpu target)
  find_path(FSMI_THRUST_HEADERS thrust/scan.h REQUIRED)
  target_sources(${target} PRIVATE ${gpu_sources})
  target_include_directories(${target} BEFORE PRIVATE emulation .)
  target_include_directories(${target} SYSTEM PRIVATE ${FSMI_THRUST_HEADERS})
  target_compile_definitions(${target} PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
endfunction()

if(FSMI_SANITIZE MATCHES address)  # which the emulator's alarms lean on
  fsmi_test(emulated_gpu emulation/emulated_variants.cpp emulation/device_test.cpp emulation/on_device_test.cpp
            emulation/auto_test.cpp LINK agreement_suite fsmi_kernels fsmi_core ${FSMI_CORE_LIBRARIES})
  fsmi_emulate_gpu(emulated_gpu_test)
endif()

# Python's module again, for the tests of DLPack.
find_path(FSMI_THRUST_HEADERS thrust/scan.h)
if(TARGET _core AND FSMI_THRUST_HEADERS AND NOT BUILD_SHARED_LIBS)
  add_library(emulated_core MODULE EXCLUDE_FROM_ALL $<TARGET_OBJECTS:_core>)
  fsmi_internal_target(emulated_core)
  fsmi_emulate_gpu(emulated_core)
  target_compile_options(emulated_core PRIVATE -w)  # GCC warns of loops that it cannot unroll at -O1
  set_target_properties(emulated_core PROPERTIES PREFIX "" EXPORT_COMPILE_COMMANDS OFF)
  target_link_libraries(emulated_core PRIVATE $<TARGET_PROPERTY:_core,LINK_LIBRARIES>)
endif()
