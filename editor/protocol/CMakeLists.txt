find_library(JANSSON_ARCHIVE libjansson.a REQUIRED)

deckhand_library(protocol support ${JANSSON_ARCHIVE})
