file(GLOB core_sources CONFIGURE_DEPENDS model/*.cpp map/*.cpp raycast/*.cpp backend/*.cpp reference/*.cpp cpu/*.cpp
                                         engine/*.cpp planning/*.cpp)
add_library(fsmi_core OBJECT ${core_sources})
fsmi_internal_target(fsmi_core)
target_link_libraries(fsmi_core PRIVATE ${FSMI_CORE_LIBRARIES})
set_source_files_properties(engine/system.cpp PROPERTIES COMPILE_DEFINITIONS FSMI_VERSION="${PROJECT_VERSION}")

# The kernels need vectors whose size is known at compile time, and gain nothing from the other targets here.
set(skipped_targets HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)
target_compile_definitions(fsmi_core PRIVATE "HWY_DISABLED_TARGETS=(${skipped_targets})")
if(FSMI_HIGHWAY_HEADERS)
  target_include_directories(fsmi_core SYSTEM PRIVATE ${FSMI_HIGHWAY_HEADERS})
  target_compile_definitions(fsmi_core PRIVATE HWY_COMPILE_ONLY_STATIC)
endif()

if(FSMI_IO)
  file(GLOB file_sources CONFIGURE_DEPENDS io/*.cpp picture/*.cpp)
  add_library(fsmi_files OBJECT ${file_sources})
  fsmi_internal_target(fsmi_files)
  target_include_directories(fsmi_files SYSTEM PRIVATE ${FSMI_STB_HEADERS})
  target_link_libraries(fsmi_files PRIVATE ${FSMI_FILE_LIBRARIES})
  # stb's headers define static functions that we do not call.
  set_source_files_properties(io/image.cpp picture/text.cpp PROPERTIES COMPILE_OPTIONS -Wno-unused-function)
endif()
