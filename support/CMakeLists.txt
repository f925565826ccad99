deckhand_library(support)
