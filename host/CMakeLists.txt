file(GLOB core_sources CONFIGURE_DEPENDS model/*.cpp map/*.cpp raycast/*.cpp backend/*.cpp reference/*.cpp cpu/*.cpp
                                         engine/*.cpp planning/*.cpp)
add_library(fsmi_core OBJECT ${core_sources})
fsmi_internal_target(fsmi_core)

set_source_files_properties(engine/system.cpp PROPERTIES COMPILE_DEFINITIONS FSMI_VERSION="${PROJECT_VERSION}")
# Lets the compiler turn conditional arithmetic into vector blends. It changes no value.
target_compile_options(fsmi_core PRIVATE -fno-trapping-math)

fsmi_use_highway(fsmi_core)

if(FSMI_IO)
  file(GLOB file_sources CONFIGURE_DEPENDS io/*.cpp picture/*.cpp)
  add_library(fsmi_files OBJECT ${file_sources})
  fsmi_internal_target(fsmi_files)
  target_include_directories(fsmi_files SYSTEM PRIVATE ${FSMI_STB_HEADERS})
  target_link_libraries(fsmi_files PRIVATE ${FSMI_FILE_LIBRARIES})
  # stb's headers define static functions that we do not call.
  set_source_files_properties(io/image.cpp picture/text.cpp PROPERTIES COMPILE_OPTIONS -Wno-unused-function)
endif()
