deckhand_library(loader support ${zlib} ${bzip2})
