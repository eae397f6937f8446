// seedplan._core: the public C++ interface, as plainly as pybind11 gives it. The package around it adds the comfort.
// No call holds the GIL while it works, and none calls back into Python.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <mutex>
#include <tuple>
#include <utility>

#include "solver/include/seedplan/seedplan.hpp"

namespace {

namespace py = pybind11;
namespace sp = seedplan::v1;

using Pairs = std::vector<std::pair<std::string, std::string>>;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Voxels = py::array_t<float, py::array::f_style | py::array::forcecast>;
using WithoutGil = py::call_guard<py::gil_scoped_release>;

/// Carries warnings and progress out of a call, and a stop request into it.
class Channel {
 public:
  sp::WarningHandler on_warning() {
    return [this](const std::string& doubt) { post(warnings_, doubt); };
  }
  sp::Control control(std::vector<sp::Implant> starts) {
    return {[this](const sp::Progress& now) { post(progress_, now); }, stopper_.get_token(), std::move(starts),
            on_warning()};
  }
  void stop() { stopper_.request_stop(); }
  std::vector<std::string> take_warnings() { return take(warnings_); }
  std::vector<sp::Progress> take_progress() { return take(progress_); }

 private:
  template <class Item>
  void post(std::vector<Item>& items, const Item& item) {
    const std::scoped_lock lock(mutex_);
    items.push_back(item);
  }
  template <class Item>
  std::vector<Item> take(std::vector<Item>& items) {
    const std::scoped_lock lock(mutex_);
    return std::exchange(items, {});
  }

  std::mutex mutex_;
  std::stop_source stopper_;
  std::vector<std::string> warnings_;
  std::vector<sp::Progress> progress_;
};

sp::Settings settings_from(const Pairs& pairs) {
  sp::Settings settings;
  for (const auto& [name, value] : pairs) settings.emplace_back(name, value);
  return settings;
}

/// Items that consist of numbers, a row for each. It is a read-only view that keeps `owner` alive, or else a copy.
template <class Number, class Items>
py::array rows_of(const Items& items, py::handle owner = {}) {
  constexpr std::size_t kItemBytes = sizeof(typename Items::value_type);
  std::vector<std::size_t> shape{items.size()};
  if (kItemBytes > sizeof(Number)) shape.push_back(kItemBytes / sizeof(Number));
  py::array array = py::array_t<Number>(shape, reinterpret_cast<const Number*>(items.data()), owner);
  if (owner) array.attr("setflags")(false);
  return array;
}

std::vector<double> numbers_from(const Doubles& array) { return {array.data(), array.data() + array.size()}; }

std::vector<sp::Position> points_from(const Doubles& array) {
  const auto xyz = array.unchecked<2>();
  if (xyz.shape(1) != 3) throw sp::InputError("points must have three coordinates");
  std::vector<sp::Position> points(xyz.shape(0));
  for (py::ssize_t i = 0; i < xyz.shape(0); ++i) points[i] = {xyz(i, 0), xyz(i, 1), xyz(i, 2)};
  return points;
}

py::tuple seed_arrays(const std::vector<sp::PlacedSeed>& seeds) {
  std::vector<sp::Position> xyz;
  std::vector<int> types;
  for (const sp::PlacedSeed& seed : seeds) {
    xyz.push_back(seed.xyz);
    types.push_back(seed.type);
  }
  return py::make_tuple(rows_of<double>(xyz), rows_of<int>(types));
}

template <class Work>
auto without_gil(Work work) {
  const py::gil_scoped_release released;
  return work();
}

sp::CaseArrays arrays_from(const std::string& name, const Doubles& positions, const py::list& groups,
                           const py::list& tables, const py::list& structures) {
  sp::CaseArrays arrays{.name = name, .positions = points_from(positions)};
  for (const py::handle group : groups) {
    const auto numbers = [&](const char* key) { return numbers_from(group[key].cast<Doubles>()); };
    arrays.point_groups.push_back({group["kind"].cast<std::string>(), points_from(group["points"].cast<Doubles>()),
                                   numbers("lower"), numbers("upper"), numbers("aim"), numbers("lower_weight"),
                                   numbers("upper_weight"), group["name"].cast<std::string>()});
  }
  for (const py::handle table : tables) {
    const auto [title, radii, doses] = table.cast<std::tuple<std::string, Doubles, Doubles>>();
    arrays.dose_tables.push_back({title, numbers_from(radii), numbers_from(doses)});
  }
  for (const py::handle item : structures) {
    const auto [title, outlines] = item.cast<std::tuple<std::string, py::list>>();
    sp::Structure& structure = arrays.structures.emplace_back(sp::Structure{title, {}});
    for (const py::handle vertices : outlines) {
      sp::Outline& outline = structure.outlines.emplace_back();
      for (const auto [x, y, z] : points_from(vertices.cast<Doubles>())) {
        outline.z_mm = z;
        outline.polygon_mm.push_back({x, y});
      }
    }
  }
  return arrays;
}

void bind_cases(py::module_& module) {
  py::class_<sp::Case>(module, "Case")
      .def("name", &sp::Case::name)
      .def("prescription_gy", &sp::Case::prescription_gy)
      .def("notes", &sp::Case::notes)
      .def("seed_types", &sp::Case::seed_types)
      .def("positions",
           [](const py::object& self) { return rows_of<double>(self.cast<sp::Case&>().positions(), self); })
      .def("contours",
           [](const sp::Case& input) {
             py::list all;
             for (const sp::Contours& one : input.contours()) {
               py::list outlines;
               for (const auto& outline : one.outlines) outlines.append(rows_of<double>(outline));
               all.append(py::make_tuple(one.label, one.name, one.volume_cc, one.is_surrogate, outlines));
             }
             return all;
           })
      .def(
          "changed",
          [](const sp::Case& input, const Pairs& settings, Channel& channel) {
            return input.with(settings_from(settings), channel.on_warning());
          },
          WithoutGil())
      .def("save", &sp::Case::save, WithoutGil());

  module.def(
      "load_case",
      [](const std::string& path, const Pairs& settings, Channel& channel) {
        return sp::load_case(path, settings_from(settings), channel.on_warning());
      },
      WithoutGil());
  module.def(
      "make_phantom",
      [](double volume_cc, std::uint64_t rng_seed, const Pairs& settings, Channel& channel) {
        return sp::make_phantom(volume_cc, rng_seed, settings_from(settings), channel.on_warning());
      },
      WithoutGil());
  module.def("make_case",
             [](const std::string& name, const Doubles& positions, const py::list& groups, const py::list& tables,
                const py::list& structures, const Pairs& settings, Channel& channel) {
               const sp::CaseArrays arrays = arrays_from(name, positions, groups, tables, structures);
               return without_gil([&] { return sp::make_case(arrays, settings_from(settings), channel.on_warning()); });
             });
  using Affine = decltype(sp::Mask::affine);
  module.def("make_mask_case", [](const std::vector<std::pair<std::string, Voxels>>& volumes, const Affine& affine,
                                  const Pairs& settings, Channel& channel) {
    std::vector<sp::Mask> masks;
    for (const auto& [name, voxels] : volumes) {
      sp::Mask& mask = masks.emplace_back(sp::Mask{name, {}, {voxels.data(), voxels.data() + voxels.size()}, affine});
      for (int axis = 0; axis < 3; ++axis) mask.shape.at(axis) = voxels.shape(axis);
    }
    return without_gil([&] { return sp::make_mask_case(masks, settings_from(settings), channel.on_warning()); });
  });
  module.def(
      "inspect", [](const std::string& path, Channel& channel) { return sp::inspect_json(path, channel.on_warning()); },
      WithoutGil());
}

void bind_plans(py::module_& module) {
  py::class_<sp::Plan>(module, "Plan")
      .def("seeds", [](const py::object& self) { return rows_of<int>(self.cast<sp::Plan&>().seeds(), self); })
      .def("placed_seeds", [](const sp::Plan& plan) { return seed_arrays(plan.placed_seeds()); })
      .def("json", &sp::Plan::json, WithoutGil())
      .def("summary", &sp::Plan::summary, WithoutGil())
      .def("save", &sp::Plan::save, WithoutGil())
      .def("save_solved_case", &sp::Plan::save_solved_case, WithoutGil())
      .def("write", &sp::Plan::write, WithoutGil());
  py::class_<sp::Implant>(module, "Implant").def("placed_seeds", [](const sp::Implant& implant, const sp::Case& input) {
    return seed_arrays(implant.placed_seeds(input));
  });
  module.def(
      "implant_of", [](const sp::Plan& plan) { return sp::Implant(plan); }, WithoutGil());
  module.def(
      "read_implant", [](const std::string& path, Channel& channel) { return sp::Implant(path, channel.on_warning()); },
      WithoutGil());
  module.def("make_implant", [](const Doubles& xyz, const std::vector<int>& types) {
    std::vector<sp::PlacedSeed> seeds;
    for (const sp::Position at : points_from(xyz)) seeds.push_back({at, types.at(seeds.size())});
    return sp::Implant(seeds);
  });

  module.def(
      "optimise",
      [](const sp::Case& input, const std::vector<sp::Implant>& starts, const Pairs& settings, Channel& channel) {
        return sp::optimise(input, settings_from(settings), channel.control(starts));
      },
      WithoutGil());
  module.def(
      "replan",
      [](const sp::Case& input, const sp::Implant& old_plan, const sp::Implant& implanted, const Pairs& settings,
         Channel& channel) {
        return sp::replan(input, old_plan, implanted, settings_from(settings), channel.control({}));
      },
      WithoutGil());
  module.def(
      "tradeoff",
      [](const sp::Case& input, const std::vector<int>& limits, const Pairs& settings, Channel& channel) {
        std::vector<std::pair<int, sp::Plan>> plans;
        for (const auto& [limit, plan] :
             sp::tradeoff(input, limits, settings_from(settings), channel.on_warning(), channel.control({}).stop)) {
          plans.emplace_back(limit, plan);
        }
        return plans;
      },
      WithoutGil());
}

void bind_evaluation(py::module_& module) {
  py::class_<sp::Evaluation>(module, "Evaluation")
      .def("measure", &sp::Evaluation::measure, WithoutGil())
      .def("json", &sp::Evaluation::json, WithoutGil())
      .def("text", &sp::Evaluation::text, WithoutGil())
      .def("write", &sp::Evaluation::write, WithoutGil())
      .def("dose_gy",
           [](const sp::Evaluation& figures, const Doubles& xyz) {
             const std::vector<sp::Position> points = points_from(xyz);
             return rows_of<double>(without_gil([&] { return figures.dose_gy(points); }));
           })
      .def("dvh_percent", [](const sp::Evaluation& figures, const std::string& structure, const Doubles& levels) {
        const std::vector<double> dose_gy = numbers_from(levels);
        return rows_of<double>(without_gil([&] { return figures.dvh_percent(structure, dose_gy); }));
      });
  module.def(
      "evaluate",
      [](const sp::Case& input, const sp::Implant& plan, const Pairs& settings, Channel& channel) {
        return sp::evaluate_plan(input, plan, settings_from(settings), channel.on_warning());
      },
      WithoutGil());
  module.def(
      "compare",
      [](const sp::Case& input, const sp::Implant& first, const sp::Implant& second, const Pairs& settings,
         Channel& channel) {
        return sp::compare_plans(input, first, second, settings_from(settings), channel.on_warning());
      },
      WithoutGil());
}

py::dict model_arrays(const py::object& self) {
  const sp::ModelArrays& arrays = self.cast<sp::OpenModel&>().arrays();
  py::dict all;
  all["dose_gy"] = rows_of<double>(arrays.dose_gy, self);
  all["points_mm"] = rows_of<double>(arrays.points, self);
  all["group_names"] = arrays.group_names;
  all["point_groups"] = rows_of<int>(arrays.point_groups, self);
  all["lower_gy"] = rows_of<double>(arrays.lower_gy, self);
  all["upper_gy"] = rows_of<double>(arrays.upper_gy, self);
  all["lower_weight"] = rows_of<double>(arrays.lower_weight, self);
  all["upper_weight"] = rows_of<double>(arrays.upper_weight, self);
  all["columns"] = rows_of<int>(arrays.columns, self);
  all["xyz_mm"] = rows_of<double>(arrays.column_xyz, self);
  all["needles"] = rows_of<int>(arrays.column_needles, self);
  all["conflicts"] = rows_of<int>(arrays.conflicts, self);
  all["max_needles"] = arrays.max_needles;
  all["min_seeds"] = arrays.min_seeds;
  all["max_seeds"] = arrays.max_seeds;
  all["needle_cost"] = arrays.needle_cost;
  all["seed_cost"] = arrays.seed_cost;
  return all;
}

void bind_models(py::module_& module) {
  py::class_<sp::OpenModel>(module, "OpenModel")
      .def("arrays", model_arrays)
      .def(
          "penalty", [](const sp::OpenModel& model, const std::vector<int>& columns) { return model.penalty(columns); },
          WithoutGil())
      .def(
          "broken_rule",
          [](const sp::OpenModel& model, const std::vector<int>& columns) { return model.broken_rule(columns); },
          WithoutGil());
  module.def(
      "open_model",
      [](const sp::Case& input, const Pairs& settings) { return sp::OpenModel(input, settings_from(settings)); },
      WithoutGil());
  module.def(
      "export_model",
      [](const sp::Case& input, const std::string& path, const Pairs& settings) {
        sp::export_model(input, path, settings_from(settings));
      },
      WithoutGil());
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("version") = sp::version();
  module.attr("system_dicom_dictionary") = SEEDPLAN_DICOM_DICTIONARY;
  py::register_exception<sp::InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<sp::InfeasibleError>(module, "InfeasibleError", PyExc_RuntimeError);

  py::class_<Channel>(module, "Channel")
      .def(py::init<>())
      .def("stop", &Channel::stop)
      .def("take_warnings", &Channel::take_warnings)
      .def("take_progress", [](Channel& channel) {
        py::list all;
        for (const sp::Progress& now : channel.take_progress()) {
          all.append(py::make_tuple(now.seconds, now.nodes, now.penalty, now.bound, rows_of<int>(now.seeds)));
        }
        return all;
      });
  using Path = std::string;
  py::class_<sp::OutputFiles>(module, "OutputFiles").def(py::init<Path, Path, Path, Path, Path, bool, Path>());
  module.def("source_names", sp::source_names);
  module.def("list_settings", [] {
    py::list all;
    for (const sp::SettingInfo& one : sp::list_settings()) {
      all.append(py::make_tuple(one.name, one.value_name, one.help, one.group, one.is_repeatable, one.is_of_the_case));
    }
    return all;
  });
  bind_cases(module);
  bind_plans(module);
  bind_evaluation(module);
  bind_models(module);
}
