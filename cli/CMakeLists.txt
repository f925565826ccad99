file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")

# A decompiled program has the command line of `run`, so libdeckhand holds these files too.
set(of_run background execution holder invocation native_endings options result_file run signals status)
list(TRANSFORM of_run REPLACE ".+" "${CMAKE_CURRENT_SOURCE_DIR}/\\0.c")
list(REMOVE_ITEM sources ${of_run})
add_library(cli_of_run OBJECT ${of_run})

add_library(cli OBJECT ${sources})
target_sources(cli INTERFACE $<TARGET_OBJECTS:cli_of_run>)
target_link_libraries(cli PUBLIC dap lsp runner decompiler standalone api viewer)
target_compile_definitions(cli PUBLIC DECKHAND_VERSION="${PROJECT_VERSION}")
target_link_options(cli INTERFACE LINKER:${export_functions})

add_executable(deckhand main.c $<TARGET_OBJECTS:libdeckhand_objects>)
target_link_libraries(deckhand cli)
add_dependencies(deckhand deckhand-jit deckhand-runtime deckhand-cobol deckhand-extfh deckhand-step)

# `deckhand compile` copies this into every executable, so it has only what a run needs.
add_executable(deckhand-runtime runtime/main.c $<TARGET_OBJECTS:libdeckhand_objects>)
target_link_libraries(deckhand-runtime cli)
target_link_options(deckhand-runtime PRIVATE LINKER:--gc-sections)
