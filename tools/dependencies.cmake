# Finds the libraries, and names together all that are missing or too old.
set(seedplan_lacks "")

# Versions are compared here because some packages refuse a request for an older major version than their own.
macro(seedplan_require name found version least debian_package)
  if(NOT ${found})
    string(APPEND seedplan_lacks "\n  ${name} ${least} or later (${debian_package}): not found")
  elseif("${version}" VERSION_LESS ${least})
    string(APPEND seedplan_lacks "\n  ${name} ${least} or later (${debian_package}): found ${version}")
  endif()
endmacro()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  seedplan_require(GCC TRUE "${CMAKE_CXX_COMPILER_VERSION}" 12 g++)
endif()

find_package(PkgConfig REQUIRED)
find_package(Iconv REQUIRED)
find_package(TBB QUIET)
seedplan_require(oneTBB TBB_FOUND "${TBB_VERSION}" 2021.5 libtbb-dev)
find_package(Eigen3 QUIET NO_MODULE)
seedplan_require(Eigen Eigen3_FOUND "${Eigen3_VERSION}" 3.4 libeigen3-dev)
find_package(fmt QUIET)
seedplan_require(fmt fmt_FOUND "${fmt_VERSION}" 9.1 libfmt-dev)
find_package(nlohmann_json QUIET)
seedplan_require(nlohmann-json nlohmann_json_FOUND "${nlohmann_json_VERSION}" 3.10 nlohmann-json3-dev)
find_package(DCMTK QUIET CONFIG)
seedplan_require(DCMTK DCMTK_FOUND "${DCMTK_MAJOR_VERSION}.${DCMTK_MINOR_VERSION}.${DCMTK_BUILD_VERSION}" 3.6.7
  libdcmtk-dev)
find_package(CLI11 QUIET)
seedplan_require(CLI11 CLI11_FOUND "${CLI11_VERSION}" 2.1 libcli11-dev)
pkg_check_modules(Clp QUIET IMPORTED_TARGET clp)
seedplan_require(Clp Clp_FOUND "${Clp_VERSION}" 1.17 coinor-libclp-dev)
pkg_check_modules(Highway QUIET IMPORTED_TARGET libhwy)
seedplan_require(Highway Highway_FOUND "${Highway_VERSION}" 1.0.3 libhwy-dev)

if(seedplan_lacks)
  message(FATAL_ERROR "seedplan needs:${seedplan_lacks}\nDebian 12 and later have them all, under the names in brackets.")
endif()
