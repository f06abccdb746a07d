# A project of its own, so that it can count any revision of fsmi. tools/count_kernels.py builds it.
cmake_minimum_required(VERSION 3.18)
project(fsmi_count CXX)

set(FSMI_SOURCE ${PROJECT_SOURCE_DIR}/../.. CACHE PATH "The revision whose kernels are counted")
set(FSMI_CUDA OFF CACHE STRING "")
set(FSMI_NATIVE ON CACHE BOOL "")
set(CMAKE_CXX_FLAGS_RELEASE -O1)  # only the machine code takes long to run
add_subdirectory(${FSMI_SOURCE} fsmi)

# The linker takes these in place of the library's absent.cpp.
file(GLOB_RECURSE gpu_sources CONFIGURE_DEPENDS ${FSMI_SOURCE}/cuda/*.cpp ${FSMI_SOURCE}/cuda/*.cu)
list(FILTER gpu_sources EXCLUDE REGEX "absent.cpp$")
file(GLOB own_sources CONFIGURE_DEPENDS *.cpp)
set_source_files_properties(${gpu_sources} PROPERTIES LANGUAGE CXX COMPILE_OPTIONS "-O0;-xc++")
set_source_files_properties(arithmetic.cpp memory.cpp warp.cpp PROPERTIES COMPILE_OPTIONS "-O3;-march=native")

add_executable(count ${own_sources} ${gpu_sources} ../../tests/emulation/runtime.cpp)
find_path(FSMI_THRUST_HEADERS thrust/scan.h REQUIRED)
target_include_directories(count PRIVATE ../../tests/emulation ../../tests ${FSMI_SOURCE} ${FSMI_SOURCE}/host)
target_include_directories(count SYSTEM PRIVATE ${FSMI_THRUST_HEADERS})
target_compile_definitions(count PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_link_libraries(count PRIVATE fsmi::fsmi -no-pie)  # kernels are known by their addresses
