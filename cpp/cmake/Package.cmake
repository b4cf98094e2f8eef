# Installs the library and its headers for find_package(ecgcore).

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ecgcore)
install(TARGETS ecgcore EXPORT ecgcore)
install(DIRECTORY cpp/include/ DESTINATION include)
install(EXPORT ecgcore NAMESPACE ecgcore:: FILE ecgcoreConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(ecgcoreConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/ecgcoreConfigVersion.cmake DESTINATION ${package_folder})
