deckhand_library(native_steps api standalone)
