# How our own targets are compiled. None of it reaches a consumer.

if(FSMI_SANITIZE)
  add_compile_options(-fsanitize=${FSMI_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${FSMI_SANITIZE})
endif()

function(fsmi_own_target target)
  set(warnings -Wall -Wextra -Wshadow $<$<BOOL:${FSMI_WERROR}>:-Werror>)
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${warnings}>")
  set_target_properties(${target} PROPERTIES CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
                                             POSITION_INDEPENDENT_CODE ON)
endfunction()

# A target that may include the library's internal headers.
function(fsmi_internal_target target)
  fsmi_own_target(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/host ${PROJECT_SOURCE_DIR})
  # A parent project with no build type would otherwise get kernels that are fifty times slower.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3>)
endfunction()

# Code outside the hot loops runs no faster at -O3, and takes half as long again to compile.
function(fsmi_cold_target target)
  if(CMAKE_CXX_FLAGS_RELEASE MATCHES "-O3")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)
  endif()
endfunction()

# Most of a small file's time goes on the standard headers, so a folder's C++ sources are compiled as one,
# with those of its subfolders. Their private names must therefore differ. CMAKE_UNITY_BUILD=OFF compiles them apart.
function(fsmi_compile_by_folder target)
  if(DEFINED CMAKE_UNITY_BUILD)
    return()
  endif()
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source ${sources})
    get_filename_component(path ${source} ABSOLUTE)
    file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${path})
    string(REGEX MATCH "^(host/|tests/)?[^/]+" folder ${path})
    string(MAKE_C_IDENTIFIER ${folder} folder)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()
