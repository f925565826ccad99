deckhand_library(cobol layout ${CMAKE_DL_LIBS})
