# What is installed, and the Debian package. The macros are built into deckhand.
include(GNUInstallDirs)

set(manual ${CMAKE_CURRENT_BINARY_DIR}/deckhand.1)
add_custom_command(
  OUTPUT ${manual}
  COMMAND ${CMAKE_COMMAND} -DDECKHAND=$<TARGET_FILE:deckhand> -DVERSION=${PROJECT_VERSION} -DOUTPUT=${manual}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/manual.cmake
  DEPENDS deckhand manual.cmake deckhand.1.in
  COMMENT "Writing the manual page" VERBATIM)
add_custom_target(manual ALL DEPENDS ${manual})

# The licences of the static libraries ask that their notices go with the executables.
foreach(package libbz2-dev libintelrdfpmath-dev libjansson-dev libutf8proc-dev libxxhash-dev zlib1g-dev llvm-19-dev)
  if(EXISTS /usr/share/doc/${package}/copyright)
    file(READ /usr/share/doc/${package}/copyright notice)
    string(APPEND notices "\n======== ${package} ========\n\n${notice}")
  endif()
endforeach()
configure_file(copyright.in copyright @ONLY)

install(CODE "set(CMAKE_INSTALL_DO_STRIP ON)")
install(TARGETS deckhand DESTINATION ${CMAKE_INSTALL_BINDIR})
install(TARGETS deckhand-extfh deckhand-step DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/deckhand)
install(TARGETS deckhand-jit deckhand-runtime DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/deckhand)
install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.sh DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME deckhand)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The deckhand maintainers")
set(CPACK_PACKAGE_DESCRIPTION "deckhand links mainframe object decks and load modules, gives them the system
services that batch programs call, and translates their hot code to native
code. It includes an assembler, a debugging monitor and a C library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION otherosfs)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These are opened with dlopen, which dpkg-shlibdeps cannot see.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libedit2, libsqlite3-0")
# Only linking with the static libdeckhand needs these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libbz2-dev, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
