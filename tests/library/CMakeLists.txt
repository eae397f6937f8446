add_executable(test_library library_test.cpp)
target_link_libraries(test_library PRIVATE seedplan::seedplan seedplan_test_support)
add_test(NAME library COMMAND test_library)

# A program that is built without the sanitizers cannot load a library that is built with them.
if(SEEDPLAN_INSTALL AND NOT SEEDPLAN_SANITIZE)
  add_test(NAME install COMMAND ${PROJECT_SOURCE_DIR}/tools/check-install ${PROJECT_BINARY_DIR} prefix)
endif()
