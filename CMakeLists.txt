cmake_minimum_required(VERSION 3.18)
project(deckhand VERSION 0.1.0 DESCRIPTION "Runs IBM S/390 object decks on x86-64 Linux" LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_options(-Wall -Wextra -Wconversion -Werror)
add_compile_definitions(_GNU_SOURCE)
include_directories(${PROJECT_SOURCE_DIR})

# A folder's sources, with those of its subfolders, as one library that may use the ones named after it.
function(deckhand_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

include(CTest)

add_subdirectory(support)
add_subdirectory(frontend)
add_subdirectory(runtime)
add_subdirectory(loader)
add_subdirectory(svc)
add_subdirectory(debugger)
add_subdirectory(cli)
add_subdirectory(bench/workloads)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
