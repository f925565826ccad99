deckhand_library(assembler frontend loader support ${zlib})

file(GLOB_RECURSE macros CONFIGURE_DEPENDS macros/*.mac)
set(table ${CMAKE_CURRENT_BINARY_DIR}/built_in_macros.c)
add_custom_command(
  OUTPUT ${table}
  COMMAND ${CMAKE_COMMAND} -DDIRECTORY=${CMAKE_CURRENT_SOURCE_DIR}/macros -DOUTPUT=${table}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed_macros.cmake
  DEPENDS ${macros} embed_macros.cmake)
target_sources(assembler PRIVATE ${table})
