# The library `jit` is linked into deckhand. LLVM is only in deckhand-jit, the compiler, which deckhand starts on need.
include(GNUInstallDirs)
find_package(Threads REQUIRED)
find_library(XXHASH_LIBRARY libxxhash.a REQUIRED)
find_program(LLVM_CONFIG llvm-config-19 REQUIRED)

# Sets a variable to the list that llvm-config prints for the further arguments.
function(llvm_config variable)
  execute_process(COMMAND ${LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE output OUTPUT_STRIP_TRAILING_WHITESPACE)
  separate_arguments(output UNIX_COMMAND "${output}")
  set(${variable} ${output} PARENT_SCOPE)
endfunction()
llvm_config(LLVM_VERSION --version)
llvm_config(LLVM_INCLUDES --includedir)
llvm_config(LLVM_LIBRARIES --link-static --libfiles x86codegen passes)

# Native code is only good for the sources that it was made by, so build_id.h gets a digest of them.
file(GLOB_RECURSE summed CONFIGURE_DEPENDS *.c *.h *.def ../frontend/*.c ../frontend/*.h ../frontend/*.def
     ../runtime/*.h ../analysis/*.c ../analysis/*.h)
add_custom_command(OUTPUT build_id.h DEPENDS ${summed} build_id.cmake VERBATIM
                   COMMAND ${CMAKE_COMMAND} "-DSOURCES=${summed}" -DLLVM_VERSION=${LLVM_VERSION}
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/build_id.cmake
                   COMMENT "Summing up the sources of the JIT")

file(GLOB sources CONFIGURE_DEPENDS *.c abi/*.c ahead/*.c baseline/*.c cache/*.c policy/*.c region/*.c settings/*.c
     stats/*.c)
add_library(jit STATIC ${sources} build_id.h)
target_include_directories(jit PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(jit PUBLIC runtime analysis Threads::Threads ${XXHASH_LIBRARY} ${zlib})
file(RELATIVE_PATH libexec_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/deckhand)
target_compile_definitions(jit PRIVATE LIBEXEC_FROM_BIN="${libexec_from_bin}")

# A build with sanitizers borrows the compiler of the ordinary build.
if(DECKHAND_SANITIZE)
  set(DECKHAND_COMPILER ${PROJECT_SOURCE_DIR}/build/deckhand-jit CACHE FILEPATH "deckhand-jit of the same sources")
  add_custom_target(deckhand-jit COMMAND ${CMAKE_COMMAND} -E create_symlink ${DECKHAND_COMPILER}
                                         ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/deckhand-jit)
  return()
endif()

# The compiler is linked statically and at a fixed address, since it then starts much sooner than libLLVM can be loaded.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS compiler/*.c)
add_executable(deckhand-jit ${sources})
target_include_directories(deckhand-jit SYSTEM PRIVATE ${LLVM_INCLUDES})
target_link_libraries(deckhand-jit jit ${LLVM_LIBRARIES} z zstd libstdc++.a m)
target_link_options(deckhand-jit PRIVATE -no-pie -static-libgcc LINKER:--gc-sections)
