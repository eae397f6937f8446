#include "brachy/io/dicom/character_sets.hpp"

#include "brachy/io/text/text_file.hpp"

namespace seedplan {

bool names_special_character_set(std::string_view character_set) {
  const bool is_standard = character_set.find("ISO 2022 IR ") != std::string_view::npos ||
                           character_set.starts_with("ISO_IR ") || character_set.starts_with("GB");
  return is_standard && character_set != "ISO_IR 6" && character_set != "ISO_IR 100" && character_set != "ISO_IR 192";
}

bool names_japanese(std::string_view character_set) {
  const std::string terms = std::string(character_set) + '\\';
  return terms.find("IR 13\\") != std::string::npos || terms.find("IR 87") != std::string::npos ||
         terms.find("IR 159") != std::string::npos;
}

// No converter takes escapes together with 8-bit katakana, but EUC-JP holds the same three sets without escapes.
std::optional<std::string> japanese_to_utf8(std::string_view bytes) {
  enum class Set { roman, kanji, more_kanji };
  Set set = Set::roman;
  std::string euc;
  const auto take = [&](std::string_view escape) {
    const bool is_there = bytes.starts_with(escape);
    if (is_there) bytes.remove_prefix(escape.size());
    return is_there;
  };
  while (!bytes.empty()) {
    if (take("\033(B") || take("\033(J")) {
      set = Set::roman;
    } else if (take("\033$B")) {
      set = Set::kanji;
    } else if (take("\033$(D")) {
      set = Set::more_kanji;
    } else if (!take("\033)I")) {
      if (bytes.front() == '\033') return std::nullopt;
      const bool is_katakana = (bytes.front() & 0x80) != 0;
      const bool is_pair = !is_katakana && set != Set::roman && bytes.front() > ' ' && bytes.size() > 1;
      if (is_katakana) euc += '\x8e';
      if (is_pair && set == Set::more_kanji) euc += '\x8f';
      for (const char byte : bytes.substr(0, is_pair ? 2 : 1)) euc += is_pair ? static_cast<char>(byte | 0x80) : byte;
      bytes.remove_prefix(is_pair ? 2 : 1);
    }
  }
  return recoded_to_utf8(euc, "EUC-JP");
}

}  // namespace seedplan
