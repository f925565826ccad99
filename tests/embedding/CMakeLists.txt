# Each NAME_test.c is a program that knows deckhand only by the shared library and its header.
add_library(embedding_harness STATIC harness.c)
target_link_libraries(embedding_harness PUBLIC unit_main libdeckhand pthread)
target_compile_definitions(embedding_harness PUBLIC PROGRAMS="${CMAKE_CURRENT_SOURCE_DIR}")

file(GLOB sources CONFIGURE_DEPENDS *_test.c)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(embedding_${name} ${source})
  target_link_libraries(embedding_${name} embedding_harness)
  set_target_properties(embedding_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME unit/embedding/${name} COMMAND embedding_${name})
  set_tests_properties(unit/embedding/${name} PROPERTIES LABELS unit)
endforeach()
