# A user's project. tools/check-install builds it against an installed seedplan, or one fetched from SEEDPLAN_URL.
cmake_minimum_required(VERSION 3.22)
project(example LANGUAGES CXX)

if(SEEDPLAN_URL)
  include(FetchContent)
  FetchContent_Declare(seedplan GIT_REPOSITORY ${SEEDPLAN_URL} GIT_TAG ${SEEDPLAN_TAG})
  FetchContent_MakeAvailable(seedplan)
else()
  find_package(seedplan 0.1 REQUIRED)
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE seedplan::seedplan)
