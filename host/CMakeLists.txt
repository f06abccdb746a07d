# A kernel file includes itself once for each SIMD target, so it is a translation unit of its own.
set(kernel_sources heatmaps/cast heatmaps/sweep heatmaps/three_state_sweep poses/octree poses/shares poses/sums rows runs)
list(TRANSFORM kernel_sources REPLACE ".+" "${CMAKE_CURRENT_SOURCE_DIR}/cpu/\\0.cpp")
add_library(fsmi_kernels OBJECT ${kernel_sources})
fsmi_use_highway(fsmi_kernels)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS model/*.cpp map/*.cpp raycast/*.cpp backend/*.cpp reference/*.cpp
                                                 cpu/*.cpp queries/*.cpp engine/*.cpp reach/*.cpp explore/*.cpp)
list(REMOVE_ITEM core_sources ${kernel_sources})
add_library(fsmi_core OBJECT ${core_sources})
fsmi_compile_by_folder(fsmi_core)
target_compile_definitions(fsmi_core PRIVATE FSMI_VERSION="${PROJECT_VERSION}")
target_link_libraries(fsmi_core PRIVATE OpenMP::OpenMP_CXX)

foreach(target fsmi_kernels fsmi_core)
  fsmi_internal_target(${target})
  # Lets the compiler turn conditional arithmetic into vector blends. It changes no value.
  target_compile_options(${target} PRIVATE -fno-trapping-math)
endforeach()

if(FSMI_IO)
  file(GLOB_RECURSE file_sources CONFIGURE_DEPENDS io/*.cpp picture/*.cpp)
  add_library(fsmi_files OBJECT ${file_sources})
  fsmi_internal_target(fsmi_files)
  fsmi_cold_target(fsmi_files)
  fsmi_compile_by_folder(fsmi_files)
  target_include_directories(fsmi_files SYSTEM PRIVATE ${FSMI_STB_HEADERS})
  target_link_libraries(fsmi_files PRIVATE ${FSMI_FILE_LIBRARIES})
  target_compile_definitions(fsmi_files PRIVATE ${FSMI_FILE_DEFINITIONS})
  # stb's headers define static functions that we do not call.
  target_compile_options(fsmi_files PRIVATE -Wno-unused-function)
endif()
