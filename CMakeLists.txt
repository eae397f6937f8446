cmake_minimum_required(VERSION 3.22)
project(seedplan VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Parallel branch-and-bound for prostate seed implant planning")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(SEEDPLAN_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SEEDPLAN_WERROR "Treat compiler warnings as errors" OFF)
set(SEEDPLAN_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined or thread")
set(SEEDPLAN_REFERENCE_DATA "" CACHE PATH "Folder with dicom/ and tg43/ reference data for the optional tests")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(DCMTK REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
pkg_check_modules(Clp REQUIRED IMPORTED_TARGET clp)
pkg_check_modules(Highway REQUIRED IMPORTED_TARGET libhwy)

# Settings that every target of the project shares.
add_library(seedplan_settings INTERFACE)
target_include_directories(seedplan_settings INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(seedplan_settings INTERFACE fmt::fmt)
target_compile_definitions(seedplan_settings INTERFACE SEEDPLAN_VERSION="${PROJECT_VERSION}")
target_compile_options(seedplan_settings INTERFACE
  -Wall -Wextra -Wshadow -Wno-missing-field-initializers -fno-math-errno $<$<BOOL:${SEEDPLAN_WERROR}>:-Werror>)
if(SEEDPLAN_SANITIZE)
  target_compile_options(seedplan_settings INTERFACE
    -fsanitize=${SEEDPLAN_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_link_options(seedplan_settings INTERFACE -fsanitize=${SEEDPLAN_SANITIZE})
endif()

# One static library for each layer, from all the sources in its folder.
function(seedplan_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${name}/*.cpp)
  add_library(seedplan_${name} STATIC ${sources})
  target_link_libraries(seedplan_${name} PUBLIC seedplan_settings ${ARGN})
endfunction()

seedplan_layer(brachy PRIVATE TBB::tbb Eigen3::Eigen nlohmann_json::nlohmann_json dcmdata)
target_include_directories(seedplan_brachy SYSTEM PRIVATE ${DCMTK_INCLUDE_DIRS})
seedplan_layer(heuristics seedplan_brachy PRIVATE PkgConfig::Highway)
seedplan_layer(lp seedplan_brachy PRIVATE PkgConfig::Clp PkgConfig::Highway Eigen3::Eigen)
seedplan_layer(solver seedplan_lp seedplan_heuristics PRIVATE TBB::tbb PkgConfig::Highway)

add_subdirectory(tools)
if(SEEDPLAN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
