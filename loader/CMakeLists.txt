deckhand_library(loader support)
