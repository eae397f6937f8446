find_package(doctest REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(seedplan_test_support STATIC ${support_sources})
target_link_libraries(seedplan_test_support PUBLIC seedplan_brachy doctest::doctest)
target_compile_definitions(seedplan_test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  SEEDPLAN_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SEEDPLAN_REFERENCE_DATA="${SEEDPLAN_REFERENCE_DATA}")
# Test bodies compile several times faster unoptimised; the work they time out on lives in the libraries.
target_compile_options(seedplan_test_support INTERFACE -O0)

foreach(layer brachy heuristics lp solver)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  add_executable(test_${layer} ${sources})
  target_link_libraries(test_${layer} PRIVATE seedplan_${layer} seedplan_test_support)
  # A test for each file, so that they share the cores.
  foreach(source IN LISTS sources)
    file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${source})
    # A case that may be skipped is a test of its own, so that CTest shows it as skipped.
    file(STRINGS ${source} optional REGEX "doctest::skip")
    list(TRANSFORM optional REPLACE "^TEST_CASE\\(\"([^\"]*)\".*" "\\1")
    foreach(case IN LISTS optional)
      add_test(NAME "${name}: ${case}" COMMAND test_${layer} "--test-case=${case}")
      set_tests_properties("${name}: ${case}" PROPERTIES SKIP_REGULAR_EXPRESSION "test cases: +0 ")
    endforeach()
    list(JOIN optional "," optional)
    add_test(NAME ${name} COMMAND test_${layer} --source-file=*/${name} "--test-case-exclude=none,${optional}")
    set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 ")
  endforeach()
endforeach()

add_executable(test_fuzz_targets fuzz/targets.cpp fuzz/targets_test.cpp)
target_link_libraries(test_fuzz_targets PRIVATE seedplan_verbs seedplan_test_support)
add_test(NAME fuzz_targets COMMAND test_fuzz_targets)

# tests/fuzz/run builds the fuzzer with clang. Elsewhere its entry points are only compiled, so that they cannot rot.
add_library(fuzzer_entry OBJECT fuzz/fuzzer.cpp)
target_link_libraries(fuzzer_entry PRIVATE seedplan_settings)
if(SEEDPLAN_SANITIZE MATCHES "fuzzer")
  add_executable(fuzzer fuzz/targets.cpp support/scratch_folder.cpp)
  target_link_libraries(fuzzer PRIVATE fuzzer_entry seedplan_verbs -fsanitize=fuzzer)
  target_compile_definitions(fuzzer PRIVATE SEEDPLAN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endif()
