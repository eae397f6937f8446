# The seedplan command. Each verb registers itself, so its file must be linked directly and not through an archive.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(seedplan ${sources})
target_link_libraries(seedplan PRIVATE seedplan_solver CLI11::CLI11)
set_target_properties(seedplan PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# The heavy work is in the libraries, and this compiles in half the time.
target_compile_options(seedplan PRIVATE $<$<CONFIG:Release>:-O1>)
