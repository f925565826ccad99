deckhand_library(decompiler standalone)
# The model of an expression is passed by value, of which GCC would tell that its version 4.3 did so in another way.
target_compile_options(decompiler PRIVATE -Wno-psabi)
