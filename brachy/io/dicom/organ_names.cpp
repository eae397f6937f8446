#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "brachy/io/dicom/organs.hpp"

namespace seedplan {
namespace {

using NameWords = std::vector<std::u32string>;

// The plain letter of each code point from U+00C0 to U+017F; a space for those that are no letters.
constexpr std::string_view kPlainLatin =
    "aaaaaaaceeeeiiiidnooooo ouuuuyts"
    "aaaaaaaceeeeiiiidnooooo ouuuuyty"
    "aaaaaaccccccccddddeeeeeeeeeegggg"
    "gggghhhhiiiiiiiiiiiijjkkklllllll"
    "lllnnnnnnnnnoooooooorrrrrrssssss"
    "ssttttttuuuuuuuuuuuuwwyyyzzzzzzs";

/// Lower case without accents. Anything but a letter or a digit becomes a space.
char32_t folded_letter(char32_t c) {
  constexpr std::u32string_view kGreekAccented = U"άέήίόύώΆΈΉΊΌΎΏς";
  constexpr std::u32string_view kGreekPlain = U"αεηιουωαεηιουωσ";
  if (c >= 0xc0 && c < 0xc0 + kPlainLatin.size()) return static_cast<char32_t>(kPlainLatin[c - 0xc0]);
  if (const std::size_t at = kGreekAccented.find(c); at != std::u32string_view::npos) return kGreekPlain[at];
  if ((c >= U'A' && c <= U'Z') || (c >= U'Α' && c <= U'Ω') || (c >= U'А' && c <= U'Я')) return c + 0x20;
  return (c >= U'a' && c <= U'z') || (c >= U'0' && c <= U'9') || c >= 0xc0 ? c : U' ';
}

bool is_numeral(char32_t c) { return c >= U'0' && c <= U'9'; }

/// Runs of letters and runs of digits.
NameWords folded_words(std::string_view utf8) {
  NameWords words;
  char32_t previous = U' ';
  for (std::size_t at = 0; at < utf8.size();) {
    const auto lead = static_cast<unsigned char>(utf8[at++]);
    const int more = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : lead >= 0xc0 ? 1 : 0;
    char32_t code = more == 0 ? lead : lead & (0x3fU >> more);
    for (int i = 0; i < more && at < utf8.size(); ++i) code = code << 6 | (static_cast<char32_t>(utf8[at++]) & 0x3f);
    if (code >= 0x300 && code < 0x370) continue;  // A combining accent.
    const char32_t c = folded_letter(code);
    if (c != U' ' && (previous == U' ' || is_numeral(previous) != is_numeral(c))) words.emplace_back();
    if (c != U' ') words.back() += c;
    previous = c;
  }
  return words;
}

bool is_listed(const NameWords& list, const std::u32string& word) { return std::ranges::count(list, word) > 0; }

const NameWords& names_of(Organ organ) {
  static const std::array<NameWords, 3> names = {
      folded_words("prostate prostata prostaat prostat prosztata eturauhanen stercz gruczołkrokowy vorsteherdrüse "
                   "простата предстательнаяжелеза προστάτης"),
      folded_words("urethra uretra urètre urethre harnröhre harnroehre urinrör urinrøret plasbuis urinebuis "
                   "virtsaputki cewka cewkamoczowa močovátrubice húgycső уретра ουρήθρα"),
      folded_words("rectum rektum recto retto reto rect rekt enddarm mastdarm endeldarm ändtarm endetarm peräsuoli "
                   "odbytnica konečník végbél прямаякишка ректум ορθό")};
  return names.at(static_cast<std::size_t>(organ));
}

}  // namespace

std::string_view organ_name(Organ organ) {
  return organ == Organ::target ? "target" : organ == Organ::urethra ? "urethra" : "rectum";
}

NameFit name_fit(std::string_view roi_name, Organ organ) {
  static const NameWords fillers =
      folded_words("gland glande oar us trus ct mr mri mrt irm gy cgy volume vol surrogate");
  static const NameWords clinical_volumes =
      folded_words("ctv ctvp target targetvolume cible zielvolumen ziel bersaglio blanco diana alvo doelvolume");
  // TG-263 cuts its names to 16 characters: Urethra_Prostatc.
  static const NameWords urethra_parts =
      folded_words("prostatc prostatic prostatica prostatique prostatische intraprostatic");
  const bool is_target = organ == Organ::target;
  std::u32string whole;
  std::u32string core;
  NameFit best = NameFit::exact;
  bool names_a_target = false;
  for (const std::u32string& word : folded_words(roi_name)) {
    whole += word;
    const bool is_planning_volume = is_target && word == U"ptv";
    const bool is_clinical_volume = is_target && is_listed(clinical_volumes, word);
    names_a_target = names_a_target || is_planning_volume || is_clinical_volume;
    if (is_numeral(word.front()) || is_planning_volume) {
      best = std::min(best, NameFit::likely);
    } else if (is_clinical_volume || is_listed(fillers, word) ||
               (organ == Organ::urethra && is_listed(urethra_parts, word))) {
      best = std::min(best, NameFit::close);
    } else {
      core += word;
    }
  }
  if (is_listed(names_of(organ), core) || (core.empty() && names_a_target)) return best;
  // The shortest names are also parts of unrelated words.
  const auto is_part = [&](const std::u32string& name) {
    return (name.size() > 4 && whole.find(name) != std::u32string::npos) || whole.starts_with(name);
  };
  return names_a_target || std::ranges::any_of(names_of(organ), is_part) ? NameFit::doubtful : NameFit::none;
}

}  // namespace seedplan
