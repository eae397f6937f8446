# The Python package: for pip, or else in python/ of the build folder, where the tests find it.
if(NOT SKBUILD AND NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)  # The one that sees the system's NumPy and pytest.
endif()
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 QUIET CONFIG)
endif()
if(NOT pybind11_FOUND AND SKBUILD)
  message(FATAL_ERROR "seedplan needs:\n  Python's headers (python3-dev) and pybind11 (pybind11-dev)")
elseif(NOT pybind11_FOUND)
  message(STATUS "seedplan: without python3-dev and pybind11-dev; the Python package is not built")
  return()
endif()

# DCMTK reads its dictionary from a file, which a machine that has only the wheel lacks.
find_file(DCMTK_CONFIG_HEADER dcmtk/config/osconfig.h HINTS ${DCMTK_INCLUDE_DIRS} REQUIRED)
file(STRINGS ${DCMTK_CONFIG_HEADER} dictionary REGEX "^#define DCM_DICT_DEFAULT_PATH")
string(REGEX MATCH "/[^\":]*dicom\\.dic" dictionary "${dictionary}")

Python_add_library(seedplan_python MODULE WITH_SOABI core.cpp)
target_link_libraries(seedplan_python PRIVATE seedplan::seedplan seedplan_settings pybind11::headers)
target_compile_definitions(seedplan_python PRIVATE SEEDPLAN_DICOM_DICTIONARY="${dictionary}")
# It only passes calls on.
target_compile_options(seedplan_python PRIVATE $<$<CONFIG:Release>:-O0>)
set(package ${PROJECT_BINARY_DIR}/python/seedplan)
set_target_properties(seedplan_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
  CXX_VISIBILITY_PRESET hidden INSTALL_RPATH $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>)
add_dependencies(seedplan_python seedplan)

file(GLOB package_files CONFIGURE_DEPENDS seedplan/*.py seedplan/*.pyi seedplan/py.typed)
if(SKBUILD)
  # A wheel has no links, so each further name of the library would be a copy.
  set_property(TARGET seedplan_library PROPERTY VERSION)
  set_property(TARGET seedplan_library PROPERTY SOVERSION)
  install(TARGETS seedplan_python seedplan_library seedplan DESTINATION seedplan)
  install(FILES ${package_files} DESTINATION seedplan)
  install(FILES _seedplan_command.py DESTINATION .)
  if(EXISTS "${dictionary}")
    install(FILES ${dictionary} DESTINATION seedplan)
  endif()
else()
  file(MAKE_DIRECTORY ${package})
  foreach(source IN LISTS package_files ITEMS ${PROJECT_BINARY_DIR}/seedplan)
    cmake_path(GET source FILENAME name)
    file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
  endforeach()
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/_seedplan_command.py ${package}/../_seedplan_command.py SYMBOLIC)
endif()
