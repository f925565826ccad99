deckhand_library(dap protocol debugger api)
