add_subdirectory(jcl)
add_subdirectory(native)
add_subdirectory(runner)
add_subdirectory(utilities)
