# Included into the project by `./run wheel`, so that the module needs nothing newer than glibc 2.17.
set(tools $ENV{FSMI_WHEEL_TOOLS})

add_link_options(-static-libstdc++ -static-libgcc)
set(PNG_LIBRARY ${tools}/lib/libpng16.a)
set(ZLIB_LIBRARY ${tools}/lib/libz.a)

# conda-forge has Highway only as a shared library, which needs the libgcc of GCC 12. Its headers are enough.
add_library(fsmi_highway STATIC ${CMAKE_CURRENT_LIST_DIR}/highway_targets.cpp)
set_target_properties(fsmi_highway PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(fsmi_highway SYSTEM PUBLIC ${tools}/include)
add_library(hwy::hwy ALIAS fsmi_highway)
include(${tools}/lib/cmake/hwy/hwy-config-version.cmake)
set(hwy_VERSION ${PACKAGE_VERSION})

file(GLOB licences ${tools}/licences/*)
install(DIRECTORY ${licences} DESTINATION ${SKBUILD_METADATA_DIR}/licenses)
