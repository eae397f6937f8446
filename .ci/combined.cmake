# Compiles each target as one translation unit, for the sanitizers and clang-tidy: most of their time goes into library
# headers, which this reads once. Names that are private to a file must therefore be unique within its target.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# A macro would change the files after it, or come too late for a header before it.
function(keep_files_with_macros_apart)
  foreach(folder brachy heuristics lp solver tools tests)
    file(GLOB_RECURSE sources ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
    foreach(source IN LISTS sources)
      file(STRINGS ${source} macros REGEX "^#define")
      if(macros)
        set_source_files_properties(${source} DIRECTORY . tools tests PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
      endif()
    endforeach()
  endforeach()
endfunction()
cmake_language(DEFER CALL keep_files_with_macros_apart)
