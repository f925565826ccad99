add_subdirectory(compiled)
add_subdirectory(workloads)

add_executable(bench_measure tools/measure.c)
add_executable(bench_empty tools/empty.c)
add_executable(bench_keyed tools/keyed.c)
target_link_libraries(bench_keyed PRIVATE sqlite3)
add_executable(bench_library_calls tools/library_calls.c)
target_link_libraries(bench_library_calls libdeckhand)

# All that bench/run needs.
add_custom_target(benchmark)
add_dependencies(benchmark workload_decks native_workloads compiled_twins bench_measure bench_empty bench_keyed
                 bench_library_calls deckhand-cobol)
