add_executable(native_workloads native.c)
target_compile_options(native_workloads PRIVATE -O2)

deckhand_decks(workload_decks)
