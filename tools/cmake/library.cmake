# libcmsenv, shared and static. The first shows only the names in src/exports.txt. Any other that the
# second shows starts with cmsenv_inner_.

add_library(cmsenv_internal_headers INTERFACE)
target_include_directories(cmsenv_internal_headers INTERFACE src src/include)
target_include_directories(cmsenv_internal_headers SYSTEM INTERFACE
  generated/objects generated/options generated/1988 generated/1997 "${ASN1C_RUNTIME_DIR}" ${cmsenv_dependency_includes})
target_compile_definitions(cmsenv_internal_headers INTERFACE CMSENV_VERSION="${PROJECT_VERSION}")

# The runtime's XER and PER files are in the list because its descriptors point into them.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS asn1/runtime.txt)
file(STRINGS asn1/runtime.txt cmsenv_runtime_sources)
list(TRANSFORM cmsenv_runtime_sources PREPEND "${ASN1C_RUNTIME_DIR}/")
file(GLOB generated_sources CONFIGURE_DEPENDS generated/*/*.c)
set(full_only "")
if(CMSENV_SMALL)
  file(STRINGS generated/objects/full_only.txt full_only)
  list(TRANSFORM full_only PREPEND "${PROJECT_SOURCE_DIR}/")
  list(REMOVE_ITEM generated_sources ${full_only})
  # A device has no netinet/in.h, which the runtime includes.
  target_include_directories(cmsenv_internal_headers SYSTEM INTERFACE tools/package/flat)
endif()
add_library(cmsenv_codecs OBJECT ${cmsenv_runtime_sources} ${generated_sources})
cmsenv_generated(cmsenv_codecs)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
list(FILTER sources EXCLUDE REGEX "/src/(command|js|page|platform)/[^/]*$")
list(TRANSFORM cmsenv_platform REPLACE ".+" "${PROJECT_SOURCE_DIR}/src/platform/\\0.c")
list(APPEND sources ${cmsenv_platform} "${PROJECT_SOURCE_DIR}/generated/refusals.c")
list(REMOVE_ITEM sources ${full_only})
if(NOT CMSENV_WORKBENCH)
  list(APPEND cmsenv_left_out workbench "src/workbench/[a-z_]+")
endif()
if(NOT CMSENV_JAVASCRIPT)
  list(APPEND cmsenv_left_out engine_javascript)
endif()
if(NOT CMSENV_LAYERS)
  list(APPEND cmsenv_left_out "src/find/[a-z_0-9/]+")
endif()
foreach(name IN LISTS cmsenv_left_out)
  list(FILTER sources EXCLUDE REGEX "/${name}\\.c$")
endforeach()
add_library(cmsenv_objects OBJECT ${sources})
cmsenv_hand_written(cmsenv_objects)

# The parsers copy small structures just after storing their fields. Doing that by vectors stalls the processor.
set(parsers ${sources})
list(FILTER parsers INCLUDE REGEX "/src/(api|core/(algorithm|ber|envelope|recipient|schema))/[^/]*$")
set_source_files_properties(${parsers} PROPERTIES COMPILE_OPTIONS $<$<C_COMPILER_ID:GNU,Clang>:-fno-tree-slp-vectorize>)

foreach(part cmsenv_codecs cmsenv_objects)
  target_link_libraries(${part} PRIVATE cmsenv_internal_headers)
  target_compile_options(${part} PRIVATE $<$<BOOL:${IS_ELF}>:-fno-semantic-interposition>)
endforeach()
set(cmsenv_all_objects $<TARGET_OBJECTS:cmsenv_objects> $<TARGET_OBJECTS:cmsenv_codecs>)

set(exports "${PROJECT_SOURCE_DIR}/src/exports.txt")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${exports}")
file(STRINGS "${exports}" exported_names)

# An archive has no export list, and its inner names must not clash with those of a program, which may well have an
# asn1c runtime of its own. So the compiler gives each a prefix. A static function may have the same name as
# another file's, and needs none.
target_compile_options(cmsenv_internal_headers INTERFACE -Wno-pragmas
                       "SHELL:-include \"${PROJECT_SOURCE_DIR}/generated/inner_names.h\"")
add_library(cmsenv_static STATIC ${cmsenv_all_objects})
set_target_properties(cmsenv_static PROPERTIES OUTPUT_NAME cmsenv EXPORT_NAME static LINKER_LANGUAGE C)
add_library(cmsenv::static ALIAS cmsenv_static)
set(cmsenv_libraries cmsenv_static)

get_property(has_shared_libraries GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
if(has_shared_libraries AND NOT CMSENV_SMALL)
  add_library(cmsenv SHARED ${cmsenv_all_objects})
  add_library(cmsenv::cmsenv ALIAS cmsenv)
  list(APPEND cmsenv_libraries cmsenv)
  set(list "${PROJECT_BINARY_DIR}/exports.map")
  if(WIN32)
    set(list "${PROJECT_BINARY_DIR}/exports.def")
    list(JOIN exported_names "\n" lines)
    file(CONFIGURE OUTPUT "${list}" CONTENT "EXPORTS\n@lines@\n")
    target_sources(cmsenv PRIVATE "${list}")
  elseif(APPLE)
    list(JOIN exported_names "\n_" lines)
    file(CONFIGURE OUTPUT "${list}" CONTENT "_@lines@\n")
    target_link_options(cmsenv PRIVATE "LINKER:-exported_symbols_list,${list}")
  else()
    file(CONFIGURE OUTPUT "${list}" CONTENT "{ global: @exported_names@; local: *; };\n")
    target_link_options(cmsenv PRIVATE "LINKER:--version-script,${list}")
  endif()
  set_target_properties(cmsenv PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1
    LINK_DEPENDS "${list}")
endif()

# An installed package names no path of this system. Its config file finds each library again.
set(dependencies "")
set(cmsenv_needed_names "")
foreach(dependency IN LISTS cmsenv_dependencies)
  if(IS_ABSOLUTE "${dependency}" AND dependency MATCHES "/lib([^/.]+)[^/]*$")
    list(APPEND cmsenv_needed_names ${CMAKE_MATCH_1})
    set(dependency "$<BUILD_INTERFACE:${dependency}>$<INSTALL_INTERFACE:cmsenv::${CMAKE_MATCH_1}>")
  endif()
  list(APPEND dependencies "${dependency}")
endforeach()

foreach(library IN LISTS cmsenv_libraries)
  target_link_libraries(${library} PRIVATE ${dependencies})
  target_include_directories(${library} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
endforeach()
