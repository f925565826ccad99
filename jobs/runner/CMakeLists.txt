deckhand_library(runner api jcl native_steps)
