# These two run in the process of a step's program. They need only the C library, and use the libcob that is there.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(deckhand-extfh MODULE ${sources})
set_target_properties(deckhand-extfh PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_executable(deckhand-step launcher/main.c)
target_link_libraries(deckhand-extfh ${CMAKE_DL_LIBS})
target_link_libraries(deckhand-step ${CMAKE_DL_LIBS})
if(DECKHAND_SANITIZE)
  # The library is loaded into shells too, which lack the sanitizers' runtime. UBSan's traps need none.
  target_compile_options(deckhand-extfh PRIVATE -fno-sanitize=all -fsanitize=undefined -fsanitize-trap=undefined)
  target_link_options(deckhand-extfh PRIVATE -fno-sanitize=all)
endif()
