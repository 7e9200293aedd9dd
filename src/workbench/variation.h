/* Gives a sample the algorithms and attributes that its case's variation calls for. */
#pragma once

#include "workbench/sample.h"

void apply_variation(Sample *sample);
