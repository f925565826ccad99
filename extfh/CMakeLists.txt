# These two run in the process of a step's program. They need only the C library, and use the libcob that is there.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(deckhand-extfh MODULE ${sources})
set_target_properties(deckhand-extfh PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_executable(deckhand-step launcher/main.c)
foreach(target deckhand-extfh deckhand-step)
  target_link_libraries(${target} ${CMAKE_DL_LIBS})
  # A sanitizer's runtime cannot be loaded into a program that was built without it.
  target_compile_options(${target} PRIVATE -fno-sanitize=all)
  target_link_options(${target} PRIVATE -fno-sanitize=all)
endforeach()
