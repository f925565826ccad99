deckhand_library(support)

# Intel's decimal library, static, in the variant without global state.
find_library(BID_LIBRARY libbidgcc000.a REQUIRED)
target_link_libraries(support PUBLIC ${BID_LIBRARY})
