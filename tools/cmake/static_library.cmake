# libcmsenv.a. An archive has no export list, and its inner names must not clash with those of a
# program, which may well have an asn1c runtime of its own.

find_program(CMSENV_GNU_LD ld.bfd)
if(CMSENV_GNU_LD AND CMAKE_OBJCOPY AND NOT CMAKE_CROSSCOMPILING AND NOT APPLE
   AND NOT CMAKE_INTERPROCEDURAL_OPTIMIZATION AND NOT CMAKE_C_FLAGS MATCHES "-flto")
  # GNU's tools can hide them altogether, in one linked object.
  set(merged "${PROJECT_BINARY_DIR}/cmsenv_merged.o")
  add_custom_command(OUTPUT "${merged}"
    COMMAND "${CMSENV_GNU_LD}" -r --unique --force-group-allocation -o "${merged}" ${cmsenv_all_objects}
    COMMAND "${CMAKE_OBJCOPY}" "--keep-global-symbols=${exports}" "${merged}"
    DEPENDS cmsenv_objects cmsenv_codecs ${cmsenv_all_objects} "${exports}"
    COMMAND_EXPAND_LISTS VERBATIM)
  add_library(cmsenv_static STATIC "${merged}")
else()
  # Anywhere else the compiler gives each a prefix. A definition starts in the first column.
  set(cmsenv_prefix cmsenv_inner_)
  set(pragmas "")
  foreach(source IN LISTS sources generated_sources cmsenv_runtime_sources)
    file(READ "${source}" text)
    string(REGEX REPLACE "\n(static|typedef)[^(=;{]*[(=;{]" "\n " text "${text}")
    string(REGEX MATCHALL "\n([A-Za-z][A-Za-z0-9_ *]*[ *])?[A-Za-z][A-Za-z0-9_]*(\\(| =|\\[[A-Z0-9_]*\\] =)" starts "${text}")
    list(TRANSFORM starts REPLACE "(\\(| =|\\[[A-Z0-9_]*\\] =)$" "")
    list(TRANSFORM starts REPLACE "^.*[ *\n]" "")
    list(FILTER starts EXCLUDE REGEX "^(cmsenv_.*|main|[A-Z_]*ASSERT)$")
    list(APPEND pragmas ${starts})
  endforeach()
  list(REMOVE_DUPLICATES pragmas)
  list(TRANSFORM pragmas REPLACE ".+" "#pragma redefine_extname \\0 ${cmsenv_prefix}\\0")
  list(JOIN pragmas "\n" pragmas)
  file(CONFIGURE OUTPUT inner_names.h CONTENT "@pragmas@\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources} ${generated_sources})
  # A static function may have the same name as another file's, and needs no prefix.
  target_compile_options(cmsenv_internal_headers INTERFACE -Wno-pragmas
                         "SHELL:-include \"${PROJECT_BINARY_DIR}/inner_names.h\"")
  add_library(cmsenv_static STATIC ${cmsenv_all_objects})
endif()
set_target_properties(cmsenv_static PROPERTIES OUTPUT_NAME cmsenv EXPORT_NAME static LINKER_LANGUAGE C)
