# libcmsenv, shared and static. Both show the names in src/exports.txt and no others.

add_library(cmsenv_internal_headers INTERFACE)
target_include_directories(cmsenv_internal_headers INTERFACE src src/include)
target_include_directories(cmsenv_internal_headers SYSTEM INTERFACE
  generated/objects generated/1988 generated/1997 "${ASN1C_RUNTIME_DIR}" ${cmsenv_dependency_includes})
target_compile_definitions(cmsenv_internal_headers INTERFACE CMSENV_VERSION="${PROJECT_VERSION}")

# The XER and PER files are here because every type's descriptor points into them.
set(cmsenv_runtime_sources
  ANY BIT_STRING BOOLEAN INTEGER NULL OBJECT_IDENTIFIER OCTET_STRING asn_SEQUENCE_OF asn_SET_OF
  asn_codecs_prim ber_decoder ber_tlv_length ber_tlv_tag constr_CHOICE constr_SEQUENCE
  constr_SEQUENCE_OF constr_SET_OF constr_TYPE constraints der_encoder per_decoder per_encoder
  per_opentype per_support xer_decoder xer_encoder xer_support)
list(TRANSFORM cmsenv_runtime_sources REPLACE ".+" "${ASN1C_RUNTIME_DIR}/\\0.c")
file(GLOB generated_sources CONFIGURE_DEPENDS generated/*/*.c)
add_library(cmsenv_codecs OBJECT ${cmsenv_runtime_sources} ${generated_sources})
cmsenv_generated(cmsenv_codecs)

file(GLOB sources CONFIGURE_DEPENDS src/*/*.c)
list(FILTER sources EXCLUDE REGEX "/src/platform/[^/]*$")
list(TRANSFORM cmsenv_platform REPLACE ".+" "${PROJECT_SOURCE_DIR}/src/platform/\\0.c")
list(APPEND sources ${cmsenv_platform})
foreach(name IN LISTS cmsenv_left_out)
  list(FILTER sources EXCLUDE REGEX "/${name}\\.c$")
endforeach()
add_library(cmsenv_objects OBJECT ${sources})
cmsenv_hand_written(cmsenv_objects)

foreach(part cmsenv_codecs cmsenv_objects)
  target_link_libraries(${part} PRIVATE cmsenv_internal_headers)
  target_compile_options(${part} PRIVATE -fno-semantic-interposition)
endforeach()
set(cmsenv_all_objects $<TARGET_OBJECTS:cmsenv_objects> $<TARGET_OBJECTS:cmsenv_codecs>)

set(exports "${PROJECT_SOURCE_DIR}/src/exports.txt")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${exports}")
file(STRINGS "${exports}" exported_names)
file(CONFIGURE OUTPUT exports.map CONTENT "{ global: @exported_names@; local: *; };\n")

add_library(cmsenv SHARED ${cmsenv_all_objects})
set_target_properties(cmsenv PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LINK_DEPENDS "${PROJECT_BINARY_DIR}/exports.map")
target_link_options(cmsenv PRIVATE "LINKER:--version-script=${PROJECT_BINARY_DIR}/exports.map")

# An archive has no export list, so it holds one linked object whose other names are made local.
# A cross linker's name has its target before it.
get_filename_component(linker "${CMAKE_LINKER}" NAME)
find_program(CMSENV_GNU_LD NAMES "${linker}.bfd" ld.bfd ld REQUIRED)
set(merged "${PROJECT_BINARY_DIR}/cmsenv_merged.o")
add_custom_command(OUTPUT "${merged}"
  COMMAND "${CMSENV_GNU_LD}" -r --force-group-allocation -o "${merged}" ${cmsenv_all_objects}
  COMMAND "${CMAKE_OBJCOPY}" "--keep-global-symbols=${exports}" "${merged}"
  DEPENDS cmsenv_objects cmsenv_codecs ${cmsenv_all_objects} "${exports}"
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(cmsenv_static STATIC "${merged}")
set_target_properties(cmsenv_static PROPERTIES OUTPUT_NAME cmsenv EXPORT_NAME static LINKER_LANGUAGE C)

foreach(library cmsenv cmsenv_static)
  target_link_libraries(${library} PRIVATE ${cmsenv_dependencies})
  target_include_directories(${library} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
endforeach()
add_library(cmsenv::cmsenv ALIAS cmsenv)
add_library(cmsenv::static ALIAS cmsenv_static)
