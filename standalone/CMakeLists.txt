deckhand_library(standalone api)
