# Each TOPIC.test.js runs under Node's test runner, with the packages that scripts/test has installed.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.test.js)
foreach(module ${modules})
  string(REPLACE ".test.js" "" topic ${module})
  add_test(NAME e2e/editor/${topic} COMMAND node ${module} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(e2e/editor/${topic} PROPERTIES LABELS e2e ENVIRONMENT "DECKHAND=${DECKHAND}")
endforeach()
