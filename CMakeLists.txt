cmake_minimum_required(VERSION 3.22)
project(seedplan VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Parallel branch-and-bound for prostate seed implant planning")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(SEEDPLAN_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SEEDPLAN_INSTALL "Add the rules to install and package seedplan" ${PROJECT_IS_TOP_LEVEL})
option(SEEDPLAN_MPI "Let sweep run under mpirun, where MPI is found" ON)
option(SEEDPLAN_WERROR "Treat compiler warnings as errors" OFF)
set(SEEDPLAN_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined or thread")
set(SEEDPLAN_REFERENCE_DATA "" CACHE PATH "Folder with dicom/ and tg43/ reference data for the optional tests")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
include(tools/unity.cmake)
include(tools/dependencies.cmake)

# Settings that every target of the project shares.
add_library(seedplan_settings INTERFACE)
target_include_directories(seedplan_settings INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(seedplan_settings INTERFACE fmt::fmt)
target_compile_definitions(seedplan_settings INTERFACE SEEDPLAN_VERSION="${PROJECT_VERSION}")
target_compile_options(seedplan_settings INTERFACE
  -Wall -Wextra -Wshadow -Wno-missing-field-initializers -fno-math-errno $<$<BOOL:${SEEDPLAN_WERROR}>:-Werror>)
# Without it, position-independent code keeps the compiler from inlining functions that other files can see.
target_compile_options(seedplan_settings INTERFACE $<$<NOT:$<PLATFORM_ID:Darwin>>:-fno-semantic-interposition>)
# A project that fetches this one and names no build type would get a solver many times slower.
target_compile_options(seedplan_settings INTERFACE "$<$<CONFIG:>:-O3;-DNDEBUG>")
if(SEEDPLAN_SANITIZE)
  target_compile_options(seedplan_settings INTERFACE
    -fsanitize=${SEEDPLAN_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_link_options(seedplan_settings INTERFACE -fsanitize=${SEEDPLAN_SANITIZE})
endif()

# One static library for each layer, from all the sources in its folder.
function(seedplan_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${name}/*.cpp)
  file(GLOB_RECURSE api_sources ${PROJECT_SOURCE_DIR}/solver/api/*.cpp)
  list(REMOVE_ITEM sources ${api_sources})
  add_library(seedplan_${name} STATIC ${sources})
  target_link_libraries(seedplan_${name} PUBLIC seedplan_settings ${ARGN})
endfunction()

seedplan_layer(brachy PRIVATE TBB::tbb Eigen3::Eigen nlohmann_json::nlohmann_json DCMTK::dcmdata Iconv::Iconv
  seedplan_nifti)
target_include_directories(seedplan_brachy SYSTEM PRIVATE ${DCMTK_INCLUDE_DIRS})
seedplan_layer(heuristics seedplan_brachy PRIVATE PkgConfig::Highway)
seedplan_layer(lp seedplan_brachy PRIVATE PkgConfig::Clp PkgConfig::Highway Eigen3::Eigen)
seedplan_layer(solver seedplan_lp seedplan_heuristics PRIVATE PkgConfig::Highway)

# What every front end calls: settings to case, planning, figures and outputs.
file(GLOB_RECURSE api_sources CONFIGURE_DEPENDS solver/api/*.cpp)
file(GLOB public_sources CONFIGURE_DEPENDS solver/api/v1/*.cpp)
list(REMOVE_ITEM api_sources ${public_sources})
add_library(seedplan_api STATIC ${api_sources})
target_link_libraries(seedplan_api PUBLIC seedplan_solver)
# The heavy work is in the layers below, and this compiles in half the time.
target_compile_options(seedplan_api PRIVATE $<$<CONFIG:Release>:-O1>)

# The public library. It is shared, so that its users need none of the layers' dependencies to build.
add_library(seedplan_library SHARED ${public_sources})
add_library(seedplan::seedplan ALIAS seedplan_library)
target_link_libraries(seedplan_library PRIVATE seedplan_api)
target_compile_options(seedplan_library PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_features(seedplan_library PUBLIC cxx_std_20)
target_include_directories(seedplan_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/solver/include>)
if(APPLE)
  foreach(prefix N NK TIN TSN TVN)
    target_link_options(seedplan_library PRIVATE "LINKER:-exported_symbol,__Z${prefix}8seedplan2v1*")
  endforeach()
else()
  target_link_options(seedplan_library PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/solver/api/library.map)
endif()
set_target_properties(seedplan_library PROPERTIES OUTPUT_NAME seedplan EXPORT_NAME seedplan
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

add_subdirectory(tools)

if(SEEDPLAN_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(SEEDPLAN_MPI AND MPI_C_FOUND)
  set_source_files_properties(tools/sweep/dispatch_mpi.cpp tools/cli/mpi_cluster.cpp DIRECTORY tools PROPERTIES
    COMPILE_DEFINITIONS "SEEDPLAN_WITH_MPI;OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX"
    INCLUDE_DIRECTORIES "${MPI_C_INCLUDE_DIRS}")
  target_link_libraries(seedplan_verbs PUBLIC ${MPI_C_LIBRARIES})
else()
  message(STATUS "seedplan: without MPI; sweep will use the local cores only")
endif()

if(SEEDPLAN_INSTALL)
  add_subdirectory(tools/install)
endif()
if(SEEDPLAN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(tests/library)
  add_subdirectory(bench)
endif()
