add_executable(fail_call fail_call.c)
add_library(native_routines MODULE native/routines.c)
target_include_directories(native_routines PRIVATE ${PROJECT_BINARY_DIR}/include)

# Each AREA/test_TOPIC.py is a unittest module that runs the built executable. The modules in this folder are shared.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(module ${modules})
  get_filename_component(area ${module} DIRECTORY)
  string(REGEX REPLACE "^.*/test_(.*)\\.py$" "\\1" topic ${module})
  add_test(NAME e2e/${area}/${topic} COMMAND ${PYTHON} -B -m unittest test_${topic}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${area})
  set_tests_properties(e2e/${area}/${topic} PROPERTIES LABELS e2e
                       ENVIRONMENT "DECKHAND=${DECKHAND};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}")
endforeach()
