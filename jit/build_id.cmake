# Writes build_id.h, with a digest of SOURCES and LLVM_VERSION.
set(digests ${LLVM_VERSION})
foreach(source ${SOURCES})
  file(SHA1 ${source} digest)
  string(APPEND digests ${digest})
endforeach()
string(SHA1 id ${digests})
file(WRITE build_id.h "#define BUILD_ID \"${id}\"\n")
