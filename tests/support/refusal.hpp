#pragma once

#include <doctest/doctest.h>

#include <string>

#include "brachy/base/errors.hpp"

/// Checks that `expression` throws an InputError whose message holds `part`.
#define CHECK_REFUSED(expression, part) \
  CHECK_THROWS_WITH_AS(expression, doctest::Contains(std::string(part).c_str()), seedplan::InputError)
