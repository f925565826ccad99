deckhand_library(debugger svc jit assembler)
