file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(deckhand ${sources})
target_link_libraries(deckhand debugger)
target_compile_definitions(deckhand PRIVATE DECKHAND_VERSION="${PROJECT_VERSION}")
