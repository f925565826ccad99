find_library(XXHASH_LIBRARY libxxhash.a REQUIRED)

deckhand_library(lsp protocol runner api ${XXHASH_LIBRARY})
