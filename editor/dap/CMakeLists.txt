deckhand_library(dap protocol debugger)
