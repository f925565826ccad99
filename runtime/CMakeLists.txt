deckhand_library(runtime frontend)
