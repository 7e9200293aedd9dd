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
  # Anywhere else the compiler gives each a prefix. A static function may have the same name as
  # another file's, and needs none.
  target_compile_options(cmsenv_internal_headers INTERFACE -Wno-pragmas
                         "SHELL:-include \"${PROJECT_SOURCE_DIR}/generated/inner_names.h\"")
  add_library(cmsenv_static STATIC ${cmsenv_all_objects})
endif()
set_target_properties(cmsenv_static PROPERTIES OUTPUT_NAME cmsenv EXPORT_NAME static LINKER_LANGUAGE C)
