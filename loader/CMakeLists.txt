# Only compressed tapes need these, and linking them statically keeps them out of every run's start-up.
find_library(ZLIB_ARCHIVE libz.a REQUIRED)
find_library(BZIP2_ARCHIVE libbz2.a REQUIRED)

deckhand_library(loader support ${ZLIB_ARCHIVE} ${BZIP2_ARCHIVE})
