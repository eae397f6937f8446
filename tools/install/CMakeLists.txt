# What `cmake --install` and `cpack` deliver.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS seedplan)
install(TARGETS seedplan_library EXPORT seedplan INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/solver/include/ TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/seedplan)
install(EXPORT seedplan NAMESPACE seedplan:: FILE seedplanConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(seedplanConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/seedplanConfigVersion.cmake DESTINATION ${package_folder})

add_custom_command(OUTPUT seedplan.1
  COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:seedplan> -DVERSION=${PROJECT_VERSION}
          -DTEMPLATE=${CMAKE_CURRENT_SOURCE_DIR}/seedplan.1.in -DPAGE=seedplan.1
          -P ${CMAKE_CURRENT_SOURCE_DIR}/man_page.cmake
  DEPENDS seedplan man_page.cmake seedplan.1.in VERBATIM)
add_custom_target(seedplan_man_page ALL DEPENDS seedplan.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/seedplan.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The seedplan project" CACHE STRING "The maintainer that the Debian package names")
  set(CPACK_PACKAGE_DESCRIPTION "The seedplan command and its C++ library.\nResearch software, not a medical device.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, coinor-cbc")
  include(CPack)
endif()
