deckhand_library(debugger svc assembler)
