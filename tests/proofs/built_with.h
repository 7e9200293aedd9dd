/* Stands in for the header that CMake writes. The proved code uses no optional library. */
#pragma once

#define LIBRARIES_ARE_LINKED 0
