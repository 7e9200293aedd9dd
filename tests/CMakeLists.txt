# The tests link the library's objects, so that they can reach what it does not export.

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources} ${cmsenv_all_objects})
cmsenv_hand_written(test_support)
target_include_directories(test_support PUBLIC support fuzz)
target_link_libraries(test_support PUBLIC cmsenv_internal_headers Threads::Threads)

function(add_test_program name)
  add_executable(${name} ${ARGN})
  cmsenv_hand_written(${name})
  target_link_libraries(${name} PRIVATE test_support ${cmsenv_dependencies})
endfunction()

file(GLOB fuzz_targets CONFIGURE_DEPENDS fuzz/targets/*.c)
if(CMSENV_FUZZ)
  foreach(source IN LISTS fuzz_targets)
    get_filename_component(name "${source}" NAME_WE)
    add_test_program(fuzz_${name} "${source}" fuzz/target.c)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    if(NOT name MATCHES "^(baseline|build|header|layers|seal|unwrap)$")
      target_sources(fuzz_${name} PRIVATE fuzz/hook.c)
    endif()
  endforeach()
endif()

if(BUILD_TESTING)
  include(programs.cmake)
endif()
