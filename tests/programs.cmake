# The test programs, and what CTest runs.

cmsenv_require(CRITERION criterion/criterion.h criterion
               "libcriterion-dev; or use -DBUILD_TESTING=OFF")

# Debian's Criterion loads mbedTLS 2.28, whose names clash with those of version 4. So that is linked
# in, and hidden.
function(add_criterion_program name)
  if(mbedtls_version VERSION_GREATER_EQUAL 4)
    find_library(MBEDTLS_4_ARCHIVE libtfpsacrypto.a REQUIRED)
    list(REMOVE_ITEM cmsenv_dependencies "${MBEDTLS_LIBRARY}")
    list(PREPEND cmsenv_dependencies "${MBEDTLS_4_ARCHIVE}" -Wl,--exclude-libs,libtfpsacrypto.a)
  endif()
  add_test_program(${name} ${ARGN} unit/helpers.c)
  target_include_directories(${name} PRIVATE unit)
  target_include_directories(${name} SYSTEM PRIVATE "${CRITERION_INCLUDE_DIR}")
  target_link_libraries(${name} PRIVATE "${CRITERION_LIBRARY}")
  add_test(NAME ${name} COMMAND ${name})
  # Criterion ignores how a worker exits after its test, which is when leaks are reported.
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "ERROR: [A-Za-z]+Sanitizer;runtime error:")
endfunction()

file(GLOB unit_sources CONFIGURE_DEPENDS unit/test_*.c)
add_criterion_program(unit ${unit_sources})

# --wrap reaches mbedTLS's allocations only if mbedTLS is linked in.
if(mbedtls_version VERSION_LESS 4)
  find_library(MBEDTLS_ARCHIVE libmbedcrypto.a)
endif()
function(add_fault_tests)
  if(MBEDTLS_ARCHIVE)
    list(PREPEND cmsenv_dependencies "${MBEDTLS_ARCHIVE}")
  endif()
  add_criterion_program(faults faults/heap.c faults/test_failures.c faults/test_wiping.c)
  target_link_options(faults PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=free)
  target_compile_definitions(faults PRIVATE $<$<BOOL:${MBEDTLS_ARCHIVE}>:WATCHES_MBEDTLS>
                             FAULTS_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data/faults")
endfunction()
add_fault_tests()

add_test_program(probe programs/probe.c)
add_test_program(mime_parts programs/mime_parts.c)
add_test_program(threads programs/threads.c)
add_test(NAME threads COMMAND threads)

find_program(VALGRIND valgrind)
find_path(VALGRIND_INCLUDE_DIR valgrind/memcheck.h)
if(VALGRIND AND VALGRIND_INCLUDE_DIR AND NOT CMSENV_SANITIZE)
  add_test_program(constant_time programs/constant_time.c)
  add_test(NAME constant_time COMMAND "${VALGRIND}" -q $<TARGET_FILE:constant_time>)
elseif(NOT CMSENV_SANITIZE)
  add_test(NAME constant_time COMMAND "${CMAKE_COMMAND}" -E echo "SKIPPED: this needs Valgrind")
  set_tests_properties(constant_time PROPERTIES SKIP_REGULAR_EXPRESSION SKIPPED)
endif()

add_library(interfere MODULE programs/interfere.c)
cmsenv_hand_written(interfere)
target_link_libraries(interfere PRIVATE ${CMAKE_DL_LIBS})

file(GLOB stock_sources CONFIGURE_DEPENDS ../generated/1988/*.c)
add_library(stock_objects OBJECT ${stock_sources} ${cmsenv_runtime_sources})
target_compile_options(stock_objects PRIVATE -w -O0 -fno-sanitize=all "-DUNLESS_SMALL(field)=field")
target_link_libraries(stock_objects PUBLIC cmsenv_internal_headers)
add_executable(stock_codec programs/stock_codec.c)
cmsenv_hand_written(stock_codec)
target_link_libraries(stock_codec PRIVATE stock_objects)

# Compiling the fuzz targets here keeps them in step with the library, and shows them to linters.
add_library(fuzz_sources OBJECT ${fuzz_targets} fuzz/target.c fuzz/hook.c fuzz/replay.c ../docs/examples/fuzz_harness.c)
if(CMSENV_SANITIZE)
  set_target_properties(fuzz_sources PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
cmsenv_hand_written(fuzz_sources)
target_link_libraries(fuzz_sources PRIVATE test_support)
add_scripted_token(fuzz_sources)

add_library(proof_sources OBJECT proofs/arbitrary.c proofs/proofs.c)
cmsenv_hand_written(proof_sources)
target_link_libraries(proof_sources PRIVATE cmsenv_internal_headers)

foreach(example gateway make_pwri decrypt_stream poll_streams)
  add_executable(${example} ../docs/examples/${example}.c)
  cmsenv_hand_written(${example})
  target_link_libraries(${example} PRIVATE cmsenv::cmsenv)
endforeach()

# CTest runs each test once. tools/test also runs those for passwords with the other module and engine.
find_program(CMSENV_PYTHON python3 HINTS /usr/bin)
add_test(NAME scripts COMMAND "${CMSENV_PYTHON}" -B -m pytest -n auto --dist loadfile cli interop
         WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
set_tests_properties(scripts PROPERTIES RUN_SERIAL ON
                     ENVIRONMENT "CMSENV_BUILD=${PROJECT_BINARY_DIR};CMSENV_SANITIZED=${CMSENV_SANITIZE}")
