#include <fmt/format.h>

#include "brachy/io/source_file.hpp"
#include "brachy/physics/source.hpp"
#include "brachy/physics/tg43.hpp"
#include "solver/api/figures/text_table.hpp"
#include "solver/api/settings/dose_settings.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

std::string confirmation_name(Confirmation confirmation) {
  if (confirmation == Confirmation::user) return "user";
  return confirmation == Confirmation::confirmed ? "confirmed" : "unconfirmed";
}

bool has_2d_data(const Source& source) { return !source.anisotropy.value.empty(); }

std::string library_text() {
  TextTable facts{
      .title = "Source", .header = {"status", "TG-43", "strength in", "half-life, d", "cGy/h/U"}, .word_columns = 4};
  std::string origins;
  for (const auto& source : builtin_sources()) {
    facts.rows.push_back({source->name, confirmation_name(source->confirmation), has_2d_data(*source) ? "1D, 2D" : "1D",
                          source->u_per_mci ? "U, mCi" : "U", fmt::format("{:.5g}", source->half_life_days),
                          fmt::format("{:.3f}", source->dose_rate_constant)});
    origins += fmt::format("{}: {}\n  {}\n", source->name, source->publication, source->evidence);
  }
  return fmt::format("{}\n{}\nThe figures come from public transcriptions, not from the printed reports.\n",
                     plain_text(facts), origins);
}

Json library_json() {
  Json list = Json::array();
  for (const auto& source : builtin_sources()) {
    list.push(Json::object({{"name", source->name},
                            {"nuclide", source->nuclide},
                            {"publication", source->publication},
                            {"status", confirmation_name(source->confirmation)},
                            {"evidence", source->evidence},
                            {"half_life_days", source->half_life_days},
                            {"dose_rate_constant", source->dose_rate_constant},
                            {"has_2d", has_2d_data(*source)},
                            {"u_per_mci", source->u_per_mci ? Json(*source->u_per_mci) : Json()}}));
  }
  return Json::object({{"sources", list}});
}

/// What a physicist checks by hand when commissioning a source.
std::string check_table_text(const Source& source) {
  TextTable table{
      .title = "r, cm",
      .header = {"g", "1D, cGy/h/U", "1D, permanent, Gy/U"},
      .note = fmt::format("{} ({}): {}", source.name, confirmation_name(source.confirmation), source.publication)};
  if (has_2d_data(source)) table.header.insert(table.header.end(), {"2D at 90 deg", "2D at 0 deg"});
  for (const double r : {0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0}) {
    const double rate = tg43::dose_rate_1d(source, r);
    std::vector<double> values{tg43::radial_dose(source.radial_dose, r), rate,
                               rate * tg43::effective_hours(source, {}) / 100};
    if (has_2d_data(source))
      values.insert(values.end(), {tg43::dose_rate_2d(source, 0, r), tg43::dose_rate_2d(source, r, 0)});
    std::vector<std::string>& row = table.rows.emplace_back(1, fmt::format("{:g}", r));
    for (const double value : values) row.push_back(fmt::format("{:#.4g}", value));
  }
  return plain_text(table);
}

class Sources : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("SOURCE", name_, "A source's name or file, to show its dose rates").required(false);
    options.flag("json", as_json_, "Print JSON; with SOURCE, a source file to start your own from");
  }

  void run(Options& /*options*/) override {
    if (name_.empty()) {
      print_result(as_json_ ? library_json().dump() : library_text());
      return;
    }
    const std::shared_ptr<const Source> source = source_named(name_, print_warning);
    print_result(as_json_ ? source_json(*source).dump() : check_table_text(*source));
  }

 private:
  std::string name_;
  bool as_json_ = false;
};

const VerbRegistration kSourcesVerb = register_verb<Sources>(
    "sources", "List the built-in sources, with their publications and how far each is confirmed",
    {"seedplan sources", "seedplan sources I125-6711", "seedplan sources I125-6711 --json > my-source.json"});

}  // namespace
}  // namespace seedplan
