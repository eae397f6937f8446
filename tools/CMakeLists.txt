# The seedplan command. Each verb registers itself, so its file must be linked directly and not through an archive.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB python_sources python/*.cpp)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.cpp ${CMAKE_CURRENT_SOURCE_DIR}/without_libhwy.cpp
  ${python_sources})
add_library(seedplan_verbs OBJECT ${sources})
target_link_libraries(seedplan_verbs PUBLIC seedplan_api PRIVATE CLI11::CLI11)
# The heavy work is in the libraries, and this compiles in half the time.
target_compile_options(seedplan_verbs PRIVATE $<$<CONFIG:Release>:-O1>)

add_executable(seedplan main.cpp)
target_link_libraries(seedplan PRIVATE seedplan_verbs)
if(Highway_VERSION VERSION_EQUAL 1.0.3 AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_sources(seedplan PRIVATE without_libhwy.cpp)
  target_link_libraries(seedplan PRIVATE PkgConfig::Highway)
endif()
set_target_properties(seedplan PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Python cannot load a library that is built with the sanitizers.
if(SKBUILD OR (SEEDPLAN_BUILD_TESTS AND NOT SEEDPLAN_SANITIZE AND NOT CMAKE_CROSSCOMPILING))
  add_subdirectory(python)
endif()
