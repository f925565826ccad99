add_subdirectory(protocol)
add_subdirectory(dap)
add_subdirectory(lsp)
