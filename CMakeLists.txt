cmake_minimum_required(VERSION 3.18)
project(deckhand VERSION 0.1.0 DESCRIPTION "Runs IBM S/390 object decks on x86-64 Linux" LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
# The libraries can go into a shared object. Nothing replaces their functions there, so calls among them stay direct.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_options(-Wall -Wextra -Wconversion -Werror)
# Messages name source files from the top of the tree, wherever it was built.
add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
add_compile_definitions(_GNU_SOURCE)
include_directories(${PROJECT_SOURCE_DIR})

option(DECKHAND_SANITIZE "Build with ASan and UBSan, and build the fuzz targets; needs Clang" OFF)
if(DECKHAND_SANITIZE)
  # Warnings are for the ordinary build.
  add_compile_options(-w -O1 -gline-tables-only -fno-omit-frame-pointer -fno-sanitize-recover=all
                      -fsanitize=address,undefined,fuzzer-no-link)
  add_link_options(-fsanitize=address,undefined)
endif()

# zlib and bzip2 are seldom needed, and linking them statically keeps them out of every run's start-up. But Debian's
# static builds of the two are not position-independent, so a shared object takes the shared ones.
find_library(ZLIB_ARCHIVE libz.a REQUIRED)
find_library(BZIP2_ARCHIVE libbz2.a REQUIRED)
set(in_shared_object $<STREQUAL:$<TARGET_PROPERTY:TYPE>,SHARED_LIBRARY>)
set(zlib $<IF:${in_shared_object},z,${ZLIB_ARCHIVE}>)
set(bzip2 $<IF:${in_shared_object},bz2,${BZIP2_ARCHIVE}>)

# A folder's sources, with those of its subfolders, as one library that may use the ones named after it.
function(deckhand_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

# A folder's .asm files as decks in its build folder, assembled by the deckhand that has just been built.
function(deckhand_decks name)
  file(GLOB sources CONFIGURE_DEPENDS *.asm)
  file(GLOB members CONFIGURE_DEPENDS *.cpy)
  foreach(source ${sources})
    get_filename_component(stem ${source} NAME_WE)
    add_custom_command(OUTPUT ${stem}.obj COMMAND deckhand asm ${source} -o ${stem}.obj
                       DEPENDS deckhand ${source} ${members})
    list(APPEND decks ${stem}.obj)
  endforeach()
  add_custom_target(${name} ALL DEPENDS ${decks})
endfunction()

include(CTest)

add_subdirectory(support)
add_subdirectory(frontend)
add_subdirectory(runtime)
add_subdirectory(loader)
add_subdirectory(dataset)
add_subdirectory(assembler)
add_subdirectory(layout)
add_subdirectory(cobol)
add_subdirectory(viewer)
add_subdirectory(analysis)
add_subdirectory(jit)
add_subdirectory(svc)
add_subdirectory(debugger)
add_subdirectory(extfh)
add_subdirectory(jobs)
add_subdirectory(api)
add_subdirectory(standalone)
add_subdirectory(decompiler)
add_subdirectory(libdeckhand)
add_subdirectory(editor)
add_subdirectory(jacket)
add_subdirectory(cli)
add_subdirectory(decompiled)
add_subdirectory(bench)
if(NOT DECKHAND_SANITIZE)
  add_subdirectory(packaging)
endif()
add_subdirectory(examples)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
