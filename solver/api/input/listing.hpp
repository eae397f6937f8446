#pragma once

#include <string>

#include "brachy/base/errors.hpp"
#include "brachy/io/text/json.hpp"

namespace seedplan {

/// What a file holds, both for people and for programs.
struct Listing {
  std::string text;
  Json json = Json::object();
};

/// Of a case file, an RT Structure Set, an RT Plan or a folder with one. Throws InputError.
Listing listing_of(const std::string& path, const Warn& warn = {});

}  // namespace seedplan
