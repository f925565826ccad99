# Writes OUTPUT, the C source of the table of built-in macros, from the .mac files in the folders of DIRECTORY.
# The table holds offsets into one string and no addresses, so that loading the executable does not touch it.
# The macros are compressed, since every stand-alone executable has them.
set(GZIP_HEADER_SIZE 10)
set(GZIP_TRAILER_SIZE 8)
set(gzip_file ${OUTPUT}.gz)
file(GLOB_RECURSE paths RELATIVE ${DIRECTORY} ${DIRECTORY}/*.mac)
set(text "")
set(entries "")
set(offset 0)
foreach(path ${paths})
  get_filename_component(name ${path} NAME)
  file(SIZE ${DIRECTORY}/${path} size)
  file(ARCHIVE_CREATE OUTPUT ${gzip_file} PATHS ${DIRECTORY}/${path} FORMAT raw COMPRESSION GZip)
  file(SIZE ${gzip_file} gzip_size)
  math(EXPR packed_size "${gzip_size} - ${GZIP_HEADER_SIZE} - ${GZIP_TRAILER_SIZE}")
  file(READ ${gzip_file} digits OFFSET ${GZIP_HEADER_SIZE} LIMIT ${packed_size} HEX)
  # One replacement handles eight bytes, which makes the script several times faster than one for each byte would.
  math(EXPR padding "(8 - ${packed_size} % 8) % 8")
  string(REPEAT "00" ${padding} zeros)
  string(REGEX REPLACE "(..)(..)(..)(..)(..)(..)(..)(..)" "\\\\x\\1\\\\x\\2\\\\x\\3\\\\x\\4\\\\x\\5\\\\x\\6\\\\x\\7\\\\x\\8"
                       escapes "${digits}${zeros}")
  string(APPEND text "    \"${escapes}\"\n")
  set(system MACRO_FOR_ANY)
  if(path MATCHES "^z390/")
    set(system MACRO_FOR_Z390)
  elseif(path MATCHES "^(data|supervisor)/")
    set(system MACRO_FOR_MVS)
  endif()
  string(APPEND entries "    {.file_name = \"${name}\", .system = ${system}, .size = ${size}, "
                        ".offset = ${offset}, .packed_size = ${packed_size}},\n")
  math(EXPR offset "${offset} + ${packed_size} + ${padding}")
endforeach()
file(REMOVE ${gzip_file})
file(WRITE ${OUTPUT} "#include \"assembler/source/members.h\"\n\nconst uint8_t members_built_in_packed[] =\n${text};\n\n"
                     "const BuiltInMacro members_built_in[] = {\n${entries}    {.size = 0},\n};\n")
