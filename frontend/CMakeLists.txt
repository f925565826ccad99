deckhand_library(frontend support)
