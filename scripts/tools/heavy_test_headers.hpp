#pragma once

#include "heavy_headers.hpp"

// After the others, so that it finds the standard headers already parsed.
#include <boost/test/unit_test.hpp>
