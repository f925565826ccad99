deckhand_decks(example_decks)

add_executable(weekday weekday.c)
target_link_libraries(weekday libdeckhand)
set_target_properties(weekday PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
