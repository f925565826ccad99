deckhand_library(debugger svc)
