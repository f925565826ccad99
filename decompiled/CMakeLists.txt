# The part of libdeckhand that decompiled programs call, and the headers that they include.
include(GNUInstallDirs)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(decompiled OBJECT ${sources})

file(GLOB headers CONFIGURE_DEPENDS deckhand/*.h)
foreach(header ${headers})
  get_filename_component(name ${header} NAME)
  configure_file(${header} ${PROJECT_BINARY_DIR}/include/deckhand/${name} COPYONLY)
endforeach()
install(FILES ${headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/deckhand)
