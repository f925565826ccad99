deckhand_library(api debugger utilities svc jit assembler cobol layout)
