# Finds asn1c's runtime, mbedTLS, libsodium and the optional libraries.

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
set(cmsenv_dependencies "${MBEDTLS_LIBRARY}" "${SODIUM_LIBRARY}" ${cmsenv_system_libraries})
set(cmsenv_private_flags "-lmbedcrypto -lsodium -lpthread -ldl")

option(CMSENV_OPTIONAL "Use each optional library that is found" ON)
set(built_with "")

# Declares the option CMSENV_NAME, which is on if the library has a version. Records the result in
# built_with.h, and leaves out the library's source files if it is off.
function(cmsenv_offer name version package purpose)
  set(usual OFF)
  if(version AND CMSENV_OPTIONAL)
    set(usual ON)
  elseif(CMSENV_OPTIONAL)
    message(STATUS "Building without ${purpose}, for lack of ${package}.")
  endif()
  option(CMSENV_${name} "Use ${package}, for ${purpose}" ${usual})
  if(NOT CMSENV_${name})
    set(built_with "${built_with}#define BUILT_WITH_${name} NULL\n" PARENT_SCOPE)
    set(cmsenv_left_out ${cmsenv_left_out} ${ARGN} PARENT_SCOPE)
  elseif(NOT version)
    message(FATAL_ERROR "CMSENV_${name} needs ${package}.")
  else()
    set(built_with "${built_with}#define CMSENV_${name}\n#define BUILT_WITH_${name} \"${version}\"\n" PARENT_SCOPE)
    set(cmsenv_dependency_includes ${cmsenv_dependency_includes} ${${name}_INCLUDE_DIR} PARENT_SCOPE)
  endif()
endfunction()

# Sets NAME_INCLUDE_DIR, and sets version to what a macro in the header holds, or to "".
function(cmsenv_find_version name header macro)
  find_path(${name}_INCLUDE_DIR ${header})
  set(lines "")
  if(${name}_INCLUDE_DIR)
    file(STRINGS "${${name}_INCLUDE_DIR}/${header}" lines REGEX "define +${macro}[ \t]")
  endif()
  list(TRANSFORM lines REPLACE ".*define +[A-Z0-9_]+[ \t]+\"?([0-9.]+).*" "\\1")
  list(JOIN lines "." lines)
  set(version "${lines}" PARENT_SCOPE)
endfunction()

# The bulk CBC calls came with Nettle 3.8, and Nettle 4 changes the digest calls.
cmsenv_find_version(NETTLE nettle/version.h "NETTLE_VERSION_M[A-Z]+")
find_library(NETTLE_LIBRARY nettle)
if(NOT NETTLE_LIBRARY OR version VERSION_LESS 3.8 OR version VERSION_GREATER_EQUAL 4)
  set(version "")
endif()
cmsenv_offer(NETTLE "${version}" "Nettle 3.8 to 3.10 (Debian: nettle-dev)"
             "more speed, AES-CCM and several old ciphers and hashes" engine_nettle nettle_hashes)
if(CMSENV_NETTLE)
  list(APPEND cmsenv_dependencies "${NETTLE_LIBRARY}")
  string(PREPEND cmsenv_private_flags "-lnettle ")
endif()

# The others are loaded when they are first used, so only their headers are needed here.
find_path(HOGWEED_INCLUDE_DIR gmp.h)
if(NOT CMSENV_NETTLE OR NOT HOGWEED_INCLUDE_DIR)
  set(version "")
endif()
cmsenv_offer(HOGWEED "${version}" "Nettle's hogweed and GMP (Debian: nettle-dev)"
             "fast RSA and ECDH in constant time" hogweed)
cmsenv_find_version(GCRYPT gcrypt.h GCRYPT_VERSION)
cmsenv_offer(GCRYPT "${version}" "libgcrypt (Debian: libgcrypt20-dev)" "more speed and IDEA"
             engine_gcrypt)
cmsenv_find_version(TOMCRYPT tomcrypt.h SCRYPT)
cmsenv_offer(TOMCRYPT "${version}" "LibTomCrypt (Debian: libtomcrypt-dev)" "RC5 and Skipjack"
             engine_tomcrypt)
cmsenv_offer(FIPS203 present libfips203 ML-KEM)
cmsenv_find_version(JANSSON jansson.h JANSSON_VERSION)
cmsenv_offer(JANSSON "${version}" "Jansson (Debian: libjansson-dev)" "`cmsenv build`" json build baseline)
cmsenv_find_version(ZLIB zlib.h ZLIB_VERSION)
cmsenv_offer(ZLIB "${version}" "zlib (Debian: zlib1g-dev)" "gzip, zip and CompressedData")
find_path(P11KIT_INCLUDE_DIR p11-kit/uri.h PATH_SUFFIXES p11-kit-1)
set(version "")
if(P11KIT_INCLUDE_DIR)
  set(version present)
endif()
cmsenv_offer(P11KIT "${version}" "p11-kit (Debian: libp11-kit-dev)" "keys in tokens" pkcs11 pkcs11_session)

set(LIBRARIES_ARE_LINKED ${CMSENV_LINK})
configure_file("${CMAKE_CURRENT_LIST_DIR}/built_with.h.in" built_with/built_with.h @ONLY)
list(APPEND cmsenv_dependency_includes "${PROJECT_BINARY_DIR}/built_with")
