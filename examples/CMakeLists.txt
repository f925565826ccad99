deckhand_decks(example_decks)

add_executable(weekday weekday.c)
target_link_libraries(weekday libdeckhand)
set_target_properties(weekday PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(matches MODULE matches.c)
target_include_directories(matches PRIVATE ${PROJECT_BINARY_DIR}/include)
set_target_properties(matches PROPERTIES PREFIX "" C_VISIBILITY_PRESET default)
