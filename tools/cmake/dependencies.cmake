# Finds asn1c's runtime, mbedTLS, libsodium and, if it is wanted, Nettle.

find_package(Threads REQUIRED)

find_program(ASN1C asn1c)
if(NOT ASN1C)
  message(FATAL_ERROR "asn1c 0.9.28 is needed for its runtime sources (Debian: asn1c).")
endif()
execute_process(COMMAND "${ASN1C}" -version OUTPUT_VARIABLE asn1c_banner ERROR_VARIABLE asn1c_banner)
if(NOT asn1c_banner MATCHES "v0\\.9\\.28([^0-9]|$)")
  message(FATAL_ERROR "asn1c 0.9.28 is needed, because generated/ fits no other runtime. "
                      "${ASN1C} says: ${asn1c_banner}")
endif()
get_filename_component(asn1c_folder "${ASN1C}" DIRECTORY)
find_path(ASN1C_RUNTIME_DIR ber_decoder.c HINTS "${asn1c_folder}/../share/asn1c"
          PATHS /usr/share/asn1c /usr/local/share/asn1c REQUIRED)

# Sets PREFIX_INCLUDE_DIR and PREFIX_LIBRARY, or stops and names the package.
function(cmsenv_require prefix header library package)
  find_path(${prefix}_INCLUDE_DIR ${header})
  find_library(${prefix}_LIBRARY ${library})
  if(NOT ${prefix}_INCLUDE_DIR OR NOT ${prefix}_LIBRARY)
    message(FATAL_ERROR "lib${library} and its headers are needed (Debian: ${package}).")
  endif()
endfunction()

cmsenv_require(MBEDTLS mbedtls/version.h mbedcrypto libmbedtls-dev)
file(GLOB mbedtls_headers "${MBEDTLS_INCLUDE_DIR}/mbedtls/version.h"
     "${MBEDTLS_INCLUDE_DIR}/mbedtls/build_info.h")
foreach(header IN LISTS mbedtls_headers)
  file(STRINGS "${header}" line REGEX "^#define MBEDTLS_VERSION_STRING +\"")
  if(line MATCHES "\"([0-9.]+)")
    set(mbedtls_version "${CMAKE_MATCH_1}")
  endif()
endforeach()
if(NOT mbedtls_version MATCHES "^(2\\.28|3\\.6)\\.")
  message(FATAL_ERROR "mbedTLS 2.28 or 3.6 is needed, and ${MBEDTLS_INCLUDE_DIR} has "
                      "${mbedtls_version}. mbedTLS 4 lacks the ciphers and RSA calls that CMS needs.")
endif()

cmsenv_require(SODIUM sodium.h sodium libsodium-dev)
set(cmsenv_dependency_includes "${MBEDTLS_INCLUDE_DIR}" "${SODIUM_INCLUDE_DIR}")
set(cmsenv_dependencies "${MBEDTLS_LIBRARY}" "${SODIUM_LIBRARY}")
set(cmsenv_private_flags "-lmbedcrypto -lsodium -lpthread")

# The bulk CBC calls came with Nettle 3.8, and Nettle 4 changes the digest calls.
find_path(NETTLE_INCLUDE_DIR nettle/version.h)
find_library(NETTLE_LIBRARY nettle)
set(nettle_version "none")
if(NETTLE_INCLUDE_DIR AND NETTLE_LIBRARY)
  file(STRINGS "${NETTLE_INCLUDE_DIR}/nettle/version.h" lines REGEX "define NETTLE_VERSION_M")
  string(REGEX REPLACE ".*MAJOR +([0-9]+).*MINOR +([0-9]+).*" "\\1.\\2" nettle_version "${lines}")
endif()
set(nettle_found OFF)
if(nettle_version VERSION_GREATER_EQUAL 3.8 AND nettle_version VERSION_LESS 4)
  set(nettle_found ON)
else()
  message(STATUS "Nettle is left out: 3.8 to 3.10 are supported, and the version here is "
                 "${nettle_version}. cmsenv works without it, more slowly and with fewer algorithms.")
endif()
option(CMSENV_NETTLE "Use Nettle, for speed and for RC2, CAST-128 and Blowfish" ${nettle_found})
if(CMSENV_NETTLE)
  if(NOT nettle_found)
    message(FATAL_ERROR "CMSENV_NETTLE needs Nettle 3.8 to 3.10 (Debian: nettle-dev).")
  endif()
  list(APPEND cmsenv_dependency_includes "${NETTLE_INCLUDE_DIR}")
  list(APPEND cmsenv_dependencies "${NETTLE_LIBRARY}")
  string(PREPEND cmsenv_private_flags "-lnettle ")
endif()
