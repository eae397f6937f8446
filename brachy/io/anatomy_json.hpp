#pragma once

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/io/text/json.hpp"
#include "brachy/io/text/json_field.hpp"

namespace seedplan {

/// From the keys "target_outlines" and "structures" of a case file.
Anatomy read_anatomy(const JsonField& case_file);
void add_anatomy(const Anatomy& anatomy, Json& case_file);

/// The "origin" of a case or plan file.
ContourOrigin read_origin(const JsonField& file);
void add_origin(const ContourOrigin& origin, Json& file);

}  // namespace seedplan
