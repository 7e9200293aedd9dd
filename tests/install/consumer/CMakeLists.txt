# A project that uses cmsenv: fetched from CMSENV_URL if that is set, or else installed.
cmake_minimum_required(VERSION 3.18)
project(consumer C)

if(CMSENV_URL)
  include(FetchContent)
  FetchContent_Declare(cmsenv GIT_REPOSITORY "${CMSENV_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(cmsenv)
else()
  find_package(cmsenv 1 REQUIRED)
endif()

add_executable(with_shared decrypt_stream.c)
target_link_libraries(with_shared PRIVATE cmsenv::cmsenv)
add_executable(with_static decrypt_stream.c own_asn1c.c)
target_link_libraries(with_static PRIVATE cmsenv::static)
