# Each test_TOPIC.py is a unittest module that runs the built executable.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(module ${modules})
  string(REGEX REPLACE "^test_(.*)\\.py$" "\\1" topic ${module})
  add_test(NAME cli/${topic} COMMAND ${PYTHON} -B -m unittest test_${topic}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(cli/${topic} PROPERTIES LABELS cli ENVIRONMENT DECKHAND=${DECKHAND})
endforeach()
