# libdeckhand, shared and static, and the files by which pkg-config and CMake find it. The build folder has the libraries,
# include/deckhand.h and deckhand.pc, so that PKG_CONFIG_PATH=build works before anything is installed.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(libdeckhand_objects OBJECT ${sources})
file(RELATIVE_PATH libexec_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/deckhand)
target_compile_definitions(libdeckhand_objects PRIVATE DECKHAND_VERSION="${PROJECT_VERSION}"
                           LIBEXEC_FROM_LIB="${libexec_from_lib}"
                           CONFIGURED_COMPILER="${CMAKE_INSTALL_FULL_LIBEXECDIR}/deckhand/deckhand-jit")
configure_file(deckhand.h ${PROJECT_BINARY_DIR}/include/deckhand.h COPYONLY)

# An executable that holds the library is linked with this, so that the libraries of --native can call it.
set(export_functions --export-dynamic-symbol=deckhand_*)
set(export_functions ${export_functions} PARENT_SCOPE)

set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set(objects $<TARGET_OBJECTS:libdeckhand_objects> $<TARGET_OBJECTS:decompiled> $<TARGET_OBJECTS:cli_of_run>)
add_library(libdeckhand SHARED ${objects})
target_link_libraries(libdeckhand PRIVATE decompiler runner)
# The library's own calls stay within it, even in a process that has another copy, such as the command.
target_link_options(libdeckhand PRIVATE LINKER:--version-script=${exports} LINKER:-Bsymbolic-functions)
target_include_directories(libdeckhand INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
                                                 $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# The number in the soname does not follow the version, since no version takes anything away.
set_target_properties(libdeckhand PROPERTIES OUTPUT_NAME deckhand EXPORT_NAME deckhand SOVERSION 0
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${exports})
add_dependencies(libdeckhand deckhand-jit)
if(DECKHAND_SANITIZE)
  return()
endif()
target_link_options(libdeckhand PRIVATE LINKER:--no-undefined)

# Adds a static library's file to the list `archives`, with those of the static libraries that it needs.
function(collect_archives library)
  get_target_property(needed ${library} LINK_LIBRARIES)
  list(APPEND archives $<TARGET_FILE:${library}>)
  foreach(each ${needed})
    if(each MATCHES "^/.*\\.a$")
      list(APPEND archives ${each})
    elseif(TARGET ${each} AND NOT each MATCHES "::" AND NOT $<TARGET_FILE:${each}> IN_LIST archives)
      collect_archives(${each})
    endif()
  endforeach()
  set(archives ${archives} PARENT_SCOPE)
endfunction()
collect_archives(decompiler)
collect_archives(runner)
set(system_libraries z bz2 m pthread dl)

# The static library is one object, in which all names but the exported ones can then be made local.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${exports})
file(STRINGS ${exports} keep_global REGEX "^ +deckhand_")
list(TRANSFORM keep_global REPLACE "^ +([a-z0-9_]+).*" "--keep-global-symbol=\\1")
set(static ${PROJECT_BINARY_DIR}/libdeckhand.a)
add_custom_command(
  OUTPUT ${static}
  COMMAND ${CMAKE_LINKER} -r -d --strip-debug -o deckhand.o ${objects}
          --start-group ${archives} --end-group
  COMMAND ${CMAKE_OBJCOPY} ${keep_global} deckhand.o
  COMMAND ${CMAKE_AR} rcsD ${static} deckhand.o
  DEPENDS libdeckhand ${exports}
  COMMENT "Linking the static libdeckhand" COMMAND_EXPAND_LISTS VERBATIM)
add_custom_target(libdeckhand_static ALL DEPENDS ${static})

# Writes a pkg-config file. With its run path a program starts at once, and the static library finds its compiler.
function(write_pkg_config output pc_prefix pc_libdir pc_includedir pc_run_path)
  list(JOIN system_libraries " -l" pc_private)
  string(PREPEND pc_private "-Wl,${export_functions} -l")
  configure_file(deckhand.pc.in ${output} @ONLY)
endfunction()
set(run_path "-Wl,-rpath,\${libdir}")
file(RELATIVE_PATH prefix_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH lib_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH include_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
string(REGEX REPLACE "/$" "" prefix_from_pc ${prefix_from_pc})
string(REPLACE " " "\\ " build_folder ${PROJECT_BINARY_DIR})
set(directories "\${prefix}/${lib_from_prefix}" "\${prefix}/${include_from_prefix}")
write_pkg_config(${PROJECT_BINARY_DIR}/deckhand.pc ${build_folder} "\${prefix}" "\${prefix}/include" ${run_path})
write_pkg_config(movable/deckhand.pc "\${pcfiledir}/${prefix_from_pc}" ${directories} ${run_path})
write_pkg_config(system/deckhand.pc /usr ${directories} "")

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/deckhand)
configure_package_config_file(deckhand-config.cmake.in deckhand-config.cmake INSTALL_DESTINATION ${package}
                              PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR
                              NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file(deckhand-config-version.cmake COMPATIBILITY AnyNewerVersion)

install(CODE "set(CMAKE_INSTALL_DO_STRIP ON)")
install(TARGETS libdeckhand EXPORT deckhand-targets DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(FILES ${static} DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(FILES deckhand.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT deckhand-targets NAMESPACE deckhand:: DESTINATION ${package})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/deckhand-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/deckhand-config-version.cmake
        DESTINATION ${package})
# The prefix is known only when installing. CPack installs into a folder of its own what will be in /usr.
install(CODE [[
  set(pc_kind movable)
  if(CMAKE_INSTALL_PREFIX MATCHES "^/usr/?$|/_CPack_Packages/.*/usr$")
    set(pc_kind system)
  endif()]])
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/\${pc_kind}/deckhand.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
