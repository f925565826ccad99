# Each FOLDER/NAME_test.c is a program of its own, linked with the library FOLDER.
add_library(unit_main STATIC unit.c)
target_link_libraries(unit_main PUBLIC ${CUNIT_LIBRARY})

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.c)
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${folder}_${name} ${source})
  target_link_libraries(${folder}_${name} unit_main ${folder})
  set_target_properties(${folder}_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME unit/${folder}/${name} COMMAND ${folder}_${name})
  set_tests_properties(unit/${folder}/${name} PROPERTIES LABELS unit)
endforeach()

# The tests of the JIT and of the code map write their programs as assembler source, and the former run the compiler.
target_link_libraries(runtime_codemap_test assembler)
file(GLOB sources CONFIGURE_DEPENDS jit/*_test.c)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  target_link_libraries(jit_${name} assembler)
  add_dependencies(jit_${name} deckhand-jit)
  target_compile_definitions(jit_${name} PRIVATE COMPILER_PATH="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/deckhand-jit")
endforeach()

# This test makes millions of interruptions, and ASan would search its stand-in stack after each one's longjmp().
if(DECKHAND_SANITIZE)
  target_compile_options(runtime_effects_test PRIVATE -O2 -fno-sanitize=all)
  set_tests_properties(unit/runtime/effects_test PROPERTIES
                       ENVIRONMENT ASAN_OPTIONS=detect_stack_use_after_return=0:detect_leaks=0)
endif()
