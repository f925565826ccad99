find_library(CUNIT_LIBRARY cunit REQUIRED)

add_subdirectory(unit)
