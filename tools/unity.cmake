# Compiles several files as one translation unit, since most of a build's time goes into library headers. Names that
# are private to a file must therefore be unique within its target.
set(SEEDPLAN_FILES_PER_UNIT 12 CACHE STRING "Source files compiled together: 1 for fine rebuilds, 0 for a whole target")
if(SEEDPLAN_FILES_PER_UNIT EQUAL 1)
  return()
endif()
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE ${SEEDPLAN_FILES_PER_UNIT})
# GCC takes every file of a unit for a header, where a type from an unnamed namespace would be a fault.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)

# A macro would change the files after it, or come too late for a header before it.
function(seedplan_keep_files_with_macros_apart)
  get_directory_property(subfolders SUBDIRECTORIES)
  foreach(folder brachy heuristics lp solver tools tests)
    file(GLOB_RECURSE sources ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
    foreach(source IN LISTS sources)
      file(STRINGS ${source} macros REGEX "^#define")
      if(macros)
        set_source_files_properties(${source} DIRECTORY . ${subfolders} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
      endif()
    endforeach()
  endforeach()
endfunction()
cmake_language(DEFER CALL seedplan_keep_files_with_macros_apart)
