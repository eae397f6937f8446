add_executable(test_library library_test.cpp settings_test.cpp)
target_link_libraries(test_library PRIVATE seedplan::seedplan seedplan_test_support)
add_test(NAME library COMMAND test_library)

# Programs written for release 0.1.0: against today's header, and against that release's as if never rebuilt.
add_executable(test_old_source old_program.cpp)
add_executable(test_old_binary old_program.cpp)
add_executable(old_example consumer/example.cpp)
foreach(program test_old_binary old_example)
  target_include_directories(${program} BEFORE PRIVATE ${PROJECT_SOURCE_DIR}/tests/fixtures/release-0.1.0/include)
endforeach()
foreach(program test_old_source test_old_binary)
  target_link_libraries(${program} PRIVATE seedplan::seedplan seedplan_test_support)
  add_test(NAME ${program} COMMAND ${program})
endforeach()
target_link_libraries(old_example PRIVATE seedplan::seedplan seedplan_settings)

# The manual's two programs.
add_executable(theatre_example consumer/theatre.cpp)
target_link_libraries(theatre_example PRIVATE seedplan::seedplan seedplan_settings)
add_test(NAME example_input COMMAND seedplan phantom -o RS.dcm --volume 15)
add_test(NAME old_example COMMAND old_example RS.dcm plan.json)
add_test(NAME theatre_example COMMAND theatre_example RS.dcm)
set_tests_properties(example_input PROPERTIES FIXTURES_SETUP example_input)
set_tests_properties(old_example theatre_example PROPERTIES FIXTURES_REQUIRED example_input)

# A program that is built without the sanitizers cannot load a library that is built with them.
if(SEEDPLAN_INSTALL AND NOT SEEDPLAN_SANITIZE)
  add_test(NAME install COMMAND ${PROJECT_SOURCE_DIR}/tools/check-install ${PROJECT_BINARY_DIR} prefix)
endif()
