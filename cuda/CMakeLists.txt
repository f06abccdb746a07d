if(NOT FSMI_WITH_CUDA)
  add_library(fsmi_gpu OBJECT absent.cpp)
  fsmi_internal_target(fsmi_gpu)
  return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.cu)
list(FILTER sources EXCLUDE REGEX "/absent.cpp$")
add_library(fsmi_gpu OBJECT ${sources})
fsmi_compile_by_folder(fsmi_gpu)

# nvcc would compile each file again for each architecture, though none has code of its own.
# So a file becomes PTX once, for the oldest, and that is assembled for all.
if(CMAKE_CUDA_COMPILER_ID STREQUAL "NVIDIA" AND CMAKE_CUDA_ARCHITECTURES MATCHES "^[0-9]+(-real)?(;[0-9]+(-real)?)+$")
  string(REGEX MATCHALL "[0-9]+" numbers "${CMAKE_CUDA_ARCHITECTURES}")
  list(SORT numbers COMPARE NATURAL)
  list(GET numbers 0 oldest)
  list(JOIN numbers ",sm_" targets)
  set_target_properties(fsmi_gpu PROPERTIES CUDA_ARCHITECTURES OFF)
  target_compile_options(fsmi_gpu PRIVATE
    "$<$<COMPILE_LANGUAGE:CUDA>:--generate-code=arch=compute_${oldest},code=[compute_${oldest},sm_${targets}]>")
endif()

fsmi_internal_target(fsmi_gpu)
target_link_libraries(fsmi_gpu PRIVATE CUDA::cudart_static)
# The kernels are C++14 for the TX2's CUDA 10.2, but newer Thrusts insist on C++17.
if(CMAKE_CUDA_COMPILER_VERSION VERSION_LESS 12.1)
  set_target_properties(fsmi_gpu PROPERTIES CUDA_STANDARD 14)
else()
  set_target_properties(fsmi_gpu PROPERTIES CUDA_STANDARD 17)
endif()
set(flags -ftz=true $<$<BOOL:${FSMI_WERROR}>:-Werror=all-warnings>)
target_compile_options(fsmi_gpu PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${flags}>")
