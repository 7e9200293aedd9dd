# Compiler and linker flags.

add_compile_definitions(_GNU_SOURCE _DEFAULT_SOURCE _FILE_OFFSET_BITS=64)
add_compile_options(-ffunction-sections -fdata-sections "-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=")
include(CheckCCompilerFlag)
if(CMAKE_BUILD_TYPE STREQUAL MinSizeRel)
  check_c_compiler_flag(-Oz HAS_OZ)
  add_compile_options(-fno-asynchronous-unwind-tables $<$<BOOL:${HAS_OZ}>:-Oz>)
endif()

check_symbol_exists(__ELF__ "" IS_ELF)
if(IS_ELF AND NOT CMSENV_SMALL)
  add_compile_options($<IF:$<CONFIG:MinSizeRel>,-fstack-protector,-fstack-protector-strong>)
  add_link_options(LINKER:-z,relro,-z,now)
  # Every name is bound at the start, so a call into another library needs no stub.
  add_compile_options(-fno-plt)
endif()

if(CMSENV_SANITIZE)
  add_compile_definitions(CMSENV_SEPARATE_ALLOCATIONS)
  add_compile_options(-fsanitize=${CMSENV_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${CMSENV_SANITIZE})
endif()
if(CMSENV_FUZZ)
  add_compile_definitions(CMSENV_SMALL_CHUNKS)
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_link_options(-fsanitize=fuzzer-no-link)
endif()

function(cmsenv_hand_written target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wconversion -Wshadow -Wvla -Wstrict-prototypes -Wmissing-prototypes -Wformat=2
    -Wno-missing-field-initializers -Wno-format-nonliteral $<$<BOOL:${CMSENV_WERROR}>:-Werror>)
endfunction()

# asn1c's runtime does pointer arithmetic on NULL and passes NULL with a size of 0 to memcpy.
function(cmsenv_generated target)
  target_compile_options(${target} PRIVATE -w -fno-strict-aliasing -fwrapv
    -fno-delete-null-pointer-checks "SHELL:-include \"${PROJECT_SOURCE_DIR}/src/core/schema/asn1c_prelude.h\"")
  if(CMSENV_SANITIZE)
    target_compile_options(${target} PRIVATE -fno-sanitize=nonnull-attribute,pointer-overflow)
  endif()
endfunction()
