# The part of libdeckhand that decompiled programs call, and the headers that they include.
include(GNUInstallDirs)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(decompiled OBJECT ${sources})

# Offers a folder's headers in the build folder, and installs them.
function(offer_headers folder destination)
  file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.h)
  foreach(header ${headers})
    get_filename_component(name ${header} NAME)
    configure_file(${header} ${PROJECT_BINARY_DIR}/include/${destination}/${name} COPYONLY)
  endforeach()
  install(FILES ${headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${destination})
endfunction()
offer_headers(decompiled/deckhand deckhand)
offer_headers(runtime/usual deckhand/runtime/usual)
