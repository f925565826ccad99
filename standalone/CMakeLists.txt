deckhand_library(standalone api)

include(GNUInstallDirs)
file(RELATIVE_PATH lib_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_source_files_properties(shared_object.c PROPERTIES COMPILE_DEFINITIONS LIB_FROM_BIN="${lib_from_bin}")
