# The library that each module of `deckhand compile --shared` needs. It is apart from libdeckhand, which promises never
# to end the process.
include(GNUInstallDirs)

file(GLOB sources CONFIGURE_DEPENDS *.c)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_library(deckhand-cobol SHARED ${sources} $<TARGET_OBJECTS:libdeckhand_objects>)
target_link_libraries(deckhand-cobol PRIVATE standalone api)
target_link_options(deckhand-cobol PRIVATE LINKER:--version-script=${exports},--gc-sections,-Bsymbolic-functions,-z,nodelete)
if(NOT DECKHAND_SANITIZE)
  target_link_options(deckhand-cobol PRIVATE LINKER:--no-undefined)
endif()
set_target_properties(deckhand-cobol PROPERTIES SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      LINK_DEPENDS ${exports})
add_dependencies(deckhand-cobol deckhand-jit)

install(CODE "set(CMAKE_INSTALL_DO_STRIP ON)")
install(TARGETS deckhand-cobol LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} NAMELINK_SKIP)
