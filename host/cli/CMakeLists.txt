find_package(CLI11 2.1 CONFIG QUIET)
if(NOT CLI11_FOUND)
  fsmi_fetch(cli11 CLIUtils/CLI11 v2.1.2)
endif()

# The sample map's files, as lists of bytes for sample_command.cpp.
foreach(extension yaml png)
  set(path ${PROJECT_SOURCE_DIR}/examples/maps/office.${extension})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE ".." "0x\\0," bytes ${bytes})
  file(CONFIGURE OUTPUT office_${extension}.inc CONTENT "${bytes}\n")
endforeach()

# The program and the Python module both have the commands.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main.cpp$")
add_library(fsmi_commands STATIC ${sources})
fsmi_own_target(fsmi_commands)
fsmi_cold_target(fsmi_commands)
fsmi_compile_by_folder(fsmi_commands)
target_include_directories(fsmi_commands PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(fsmi_commands PRIVATE fsmi::fsmi CLI11::CLI11)
# Parsing takes no time to run, but a long time to optimise.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0)

if(NOT SKBUILD)
  add_executable(fsmi_cli main.cpp)
  fsmi_own_target(fsmi_cli)
  target_link_libraries(fsmi_cli PRIVATE fsmi_commands)
  set_target_properties(fsmi_cli PROPERTIES OUTPUT_NAME fsmi RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()
