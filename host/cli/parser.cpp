#include "parser.hpp"

#include <CLI/CLI.hpp>
#include <map>

#include "commands.hpp"

namespace fsmi::cli {
namespace {

/// An option whose value is one of a few words.
template <class Target, class Value>
CLI::Option* add_choice(CLI::App& app, const std::string& flag, Target& target,
                        const std::vector<std::pair<std::string, Value>>& choices, const std::string& help) {
  std::string words;
  for (const auto& choice : choices) words += (words.empty() ? "" : "|") + choice.first;
  const auto set = [&target, choices, flag, words](const std::string& word) {
    const auto found = std::find_if(choices.begin(), choices.end(),
                                    [&](const auto& choice) { return choice.first == word; });
    if (found == choices.end())
      throw InvalidInput(flag + " must be one of " + words + ", not '" + word + "'");
    target = found->second;
  };
  return app.add_option_function<std::string>(flag, set, help)->type_name(words);
}

/// Decimal only, and never empty: CLI11's own conversion takes "010" for 8 and "" for 0.
template <class Number>
Number to_number(const std::string& flag, const std::string& word) {
  std::istringstream in(word);
  Number value{};
  if (!(in >> value) || !in.eof() || (std::is_unsigned_v<Number> && word.find('-') != std::string::npos))
    throw InvalidInput(flag + " needs a " +
                       (std::is_integral_v<Number> ? "whole number in range" : "finite number") + ", not '" +
                       word + "'");
  return value;
}

template <class Number, class Target>
CLI::Option* add_number(CLI::App& app, const std::string& flag, Target& target, const char* unit,
                        const std::string& help) {
  const auto set = [&target, flag](const std::string& word) { target = to_number<Number>(flag, word); };
  return app.add_option_function<std::string>(flag, set, help)->type_name(unit);
}

std::vector<std::string> words_in(const std::string& list) {
  std::vector<std::string> words;
  std::istringstream in(list);
  for (std::string word; std::getline(in, word, ',');) words.push_back(word);
  return words;
}

/// Calls take(numbers) with a list such as 1,2.5.
CLI::Option* add_list(CLI::App& app, const std::string& flag, const char* form, const std::string& help,
                      const std::function<void(const std::vector<double>&)>& take) {
  const auto set = [take, flag](const std::string& list) {
    std::vector<double> numbers;
    for (const std::string& word : words_in(list)) numbers.push_back(to_number<double>(flag, word));
    take(numbers);
  };
  return app.add_option_function<std::string>(flag, set, help)->type_name(form);
}

CLI::Option* add_numbers(CLI::App& app, const std::string& flag, std::vector<double>& target,
                         const char* form, const std::string& help) {
  return add_list(app, flag, form, help, [&target](const std::vector<double>& numbers) { target = numbers; });
}

void add_columns(CLI::App& app, Arguments& a) {
  const auto set = [&a](const std::string& list) { a.columns = words_in(list); };
  app.add_option_function<std::string>("--columns", set,
                                       "Name the file's columns in order; _ passes over one")
      ->type_name("_,x,y,yaw");
}

void add_map_options(CLI::App& app, Arguments& a) {
  app.add_option("MAP", a.map_file, "A ROS map (YAML or image), .npy, .bt or .ot")->type_name("");
  app.option_defaults()->group("Map");
  add_number<double>(app, "--free", a.load.levels.free, "P", "Occupancy of free cells [0]");
  add_number<double>(app, "--occupied", a.load.levels.occupied, "P", "Occupancy of occupied cells [1]");
  add_number<double>(app, "--unknown", a.load.levels.unknown, "P", "Occupancy of unknown cells [0.5]");
  add_number<double>(app, "--outside", a.load.levels.outside, "P", "Occupancy beyond the map [as unknown]");
  add_number<double>(app, "--resolution", a.load.resolution, "M", "Cell size, for .npy and bare images");
  add_list(app, "--origin", "X,Y[,Z]", "Where a .npy array's lowest corner is [0]",
           [&a](const std::vector<double>& n) {
             if (n.size() != 2 && n.size() != 3) throw InvalidInput("--origin takes X,Y or X,Y,Z");
             a.load.origin = {n[0], n[1], n.size() == 3 ? n[2] : 0};
           });
  add_choice<Values, Values>(app, "--values", a.load.levels.values,
                             {{"occupancy", Values::occupancy}, {"costmap", Values::costmap}},
                             "In a costmap only 100 is an obstacle [occupancy]");
  add_list(app, "--thresholds", "LOW,HIGH", "Known cells up to LOW are free, and from HIGH occupied",
           [&a](const std::vector<double>& n) {
             if (n.size() != 2) throw InvalidInput("--thresholds takes LOW,HIGH");
             a.load.levels.thresholds = Thresholds{n[0], n[1]};
           });
}

void add_sensor_options(CLI::App& app, SensorArguments& s) {
  app.option_defaults()->group("Sensor");
  CLI::Option* preset = add_choice<std::string, std::string>(app, "--sensor", s.preset,
                                                             {{"ust10lx", "ust10lx"},
                                                              {"vlp16", "vlp16"},
                                                              {"os1_32", "os1_32"},
                                                              {"mid360", "mid360"},
                                                              {"d435", "d435"},
                                                              {"pinhole", "pinhole"}},
                                                             "A preset, which the options below adjust");
  CLI::Option* beams = add_number<int>(app, "--beams", s.beams, "N", "Azimuths, or a camera's columns [360]");
  CLI::Option* fov = add_number<double>(app, "--fov", s.fov, "DEG", "Horizontal field of view [360]");
  add_number<double>(app, "--range", s.range, "M", "Range, along each beam [10]");
  add_number<double>(app, "--max-depth", s.max_depth, "M",
                     "Also end beams this far ahead, as a depth camera does");
  CLI::Option* rings =
      add_number<int>(app, "--rings", s.rings, "N", "3D: elevations, or a camera's rows [16]");
  CLI::Option* vfov = add_numbers(app, "--vfov", s.vfov, "DEG|LOW,HIGH", "3D: vertical field of view [30]");
  app.add_option("--directions", s.directions_file, "CSV of x,y,z with a row for each beam")
      ->type_name("FILE")
      ->excludes(preset, beams, fov, rings, vfov);
  add_number<int>(app, "--subset", s.subset, "N", "Use only N beams, drawn at random");
  add_number<std::uint32_t>(app, "--seed", s.seed, "N", "Seed of that draw [0]");
  CLI::Option* mount =
      add_numbers(app, "--mount", s.mount, "X,Y,Z[,R,P,Y]",
                  "The sensor's pose on the robot, in metres and radians; or with QX,QY,QZ,QW");
  app.add_flag("--optical", s.optical, "That is of a camera's optical frame, which looks along z")
      ->needs(mount);
}

void add_engine_options(CLI::App& app, Options& options) {
  Model& model = options.model;
  app.option_defaults()->group("Model");
  add_choice<Algorithm, Algorithm>(
      app, "--algorithm", model.algorithm,
      {{"approx", Algorithm::approx}, {"uniform", Algorithm::uniform}, {"exact", Algorithm::exact}},
      "Noise model [approx]");
  add_number<double>(app, "--sigma", model.sigma, "M", "Range noise [0.05]");
  const auto set_truncation = [&model](const std::string& word) {
    model.truncation = word == "auto" ? kAutoTruncation : to_number<std::uint16_t>("--truncation", word);
  };
  app.add_option_function<std::string>("--truncation", set_truncation,
                                       "Cells of noise kept to each side [auto]")
      ->type_name("N|auto");
  add_number<double>(app, "--delta-occ", model.delta_occ, "X", "Odds ratio of a hit [1.5]");
  add_choice<NoReturn, NoReturn>(app, "--no-return", model.no_return,
                                 {{"clears", NoReturn::clears}, {"ignored", NoReturn::ignored}},
                                 "What a beam with no return tells [clears]");

  app.option_defaults()->group("Back end");
  add_choice<Backend, Backend>(app, "--backend", options.backend,
                               {{"auto", Backend::automatic},
                                {"reference", Backend::reference},
                                {"cpu", Backend::cpu},
                                {"cuda", Backend::cuda}},
                               "[auto: the faster for the job]");
  add_number<int>(app, "--threads", options.threads, "N", "CPU threads [all cores]");
  add_number<int>(app, "--device", options.device, "N", "GPU number, as in `fsmi info` [0]");
  add_choice<Route, Route>(app, "--route", options.route,
                           {{"auto", Route::automatic}, {"resident", Route::resident}, {"runs", Route::runs}},
                           "Cast beams on the GPU, or on the host [auto]");
}

void add_weights(CLI::App& app, Arguments& a) {
  app.option_defaults()->group("What is worth seeing");
  app.add_option("--region", a.region, "Only this polygon, or the box between two corners; in 3D with Z")
      ->type_name("X,Y,X,Y,...|FILE");
  app.add_option("--weights", a.weights_file, "A .npy of the map's shape, with a weight for each cell")
      ->type_name("FILE");
}

void add_taken(CLI::App& app, Arguments& a) {
  app.add_option("--taken", a.taken_file,
                 "Poses whose scans have been made, or will be; only what is added to them counts")
      ->type_name("FILE");
}

void add_overlap(CLI::App& app, Arguments& a, const std::string& usual) {
  add_choice<std::optional<Overlap>, Overlap>(app, "--overlap", a.overlap,
                                              {{"sum", Overlap::sum}, {"once", Overlap::once}},
                                              "Count a cell for every beam, or once [" + usual + "]");
}

CLI::Option* add_outputs(CLI::App& app, Arguments& a, const std::string& help) {
  return app.add_option("-o,--output", a.outputs, help + "; may be repeated")
      ->type_name("FILE")
      ->allow_extra_args(false);
}

void add_radius(CLI::App& app, Arguments& a) {
  add_number<double>(app, "--radius", a.goals.radius, "M", "The robot's radius [0.2]");
  app.add_option("--keepout", a.keepout,
                 "Where it must not go: a box's two corners or a polygon, in 3D with Z, or the black of a "
                 "nav2 mask; may be repeated")
      ->type_name("X,Y,X,Y,...|FILE")
      ->allow_extra_args(false);
}

void add_robot_options(CLI::App& app, Arguments& a) {
  add_numbers(app, "--from", a.from, "X,Y[,Z]", "Where the robot is [in the largest region]");
  add_radius(app, a);
}

void add_cell_options(CLI::App& app, Arguments& a) {
  add_robot_options(app, a);
  add_choice<Method, Method>(app, "--method", a.heatmap.method,
                             {{"auto", Method::automatic}, {"sweep", Method::sweep}, {"cast", Method::cast}},
                             "Shared lines, or a ray from each centre [auto: the faster]");
  add_number<double>(app, "--yaw", a.heatmap.yaw, "RAD", "Heading of every pose [0]");
  add_numbers(app, "--window", a.window, "X0,Y0,X1,Y1",
              "Only this part of the world; in 3D also X0,Y0,Z0,X1,Y1,Z1");
  add_number<double>(app, "--z", a.heatmap.z, "M", "3D: one slice at this height");
  add_number<int>(app, "--stride", a.heatmap.stride, "N", "Every Nth cell along each axis [1]");
}

void describe_heatmap(CLI::App& app, Arguments& a) {
  add_outputs(app, a, ".png picture, .npy array, .csv table or .ply cloud")->required();
  add_cell_options(app, a);
  add_overlap(app, a, "sum");
  add_number<int>(app, "--max-beams", a.max_beams, "N",
                  "An even sample of the beams, scaled up [0: all; for only a picture of an octree, 320]");
  CLI::Option* map =
      app.add_option("--old-map", a.old_map_file, "Recompute only what has changed since this map...");
  CLI::Option* values = app.add_option("--old-heatmap", a.old_heatmap_file,
                                       "...whose .npy, made with the same options, is this");
  map->type_name("FILE")->needs(values);
  values->type_name("FILE")->needs(map);
}

void describe_goal(CLI::App& app, Arguments& a) {
  add_numbers(app, "--from", a.from, "X,Y[,YAW]", "Where the robot is; in 3D X,Y,Z[,YAW]")->required();
  add_radius(app, a);
  add_number<std::size_t>(app, "-k,--count", a.goals.count, "N", "How many goals [1]");
  add_outputs(app, a, ".png picture, or .csv of the routes");
  app.add_option("--avoid", a.avoid,
                 "Goals that failed, or that other robots have, in 3D with Z; may be repeated")
      ->type_name("X,Y|FILE")
      ->allow_extra_args(false);
  add_number<double>(app, "--avoid-radius", a.goals.avoid_radius, "M", "How far to keep from them [1.5]");
  app.add_option("--mask", a.mask_file, "Explore only the cells that are free (white) in this map")
      ->type_name("FILE");
  add_number<double>(app, "--done-below", a.goals.done_below, "X",
                     "The least view worth going to; wholly unknown space is 1 [0.03]");
}

void describe_score(CLI::App& app, Arguments& a) {
  app.add_option("--poses", a.poses_file,
                 "CSV with x,y and any of z,roll,pitch,yaw or qx,qy,qz,qw; - for stdin")
      ->type_name("FILE")
      ->required();
  add_columns(app, a);
  add_robot_options(app, a);
  add_taken(app, a);
  add_overlap(app, a, "sum; with --taken, once");
}

void describe_path(CLI::App& app, Arguments& a) {
  app.add_option("--paths", a.poses_file, "A pose file: one path, or several by a column `path` of ids")
      ->type_name("FILE")
      ->required();
  add_columns(app, a);
  add_number<double>(app, "--step", a.step, "M", "Distance between samples; 0 uses the listed poses [0.2]");
  add_number<double>(app, "--angle-step", a.angle_step, "RAD",
                     "Also sample turns this far apart [0: do not]");
  add_taken(app, a);
  add_radius(app, a);
  app.add_flag("--blocked", a.blocked_column,
               "Add a column that is 1 for a path that the robot cannot drive");
  add_overlap(app, a, "once");
}

void describe_headings(CLI::App& app, Arguments& a) {
  add_outputs(app, a, ".png picture, .npy of MI and yaw, or .csv")->required();
  add_cell_options(app, a);
}

void describe_viewpoints(CLI::App& app, Arguments& a) {
  add_number<std::size_t>(app, "-k,--count", a.count, "N", "How many [5]");
  CLI::Option* poses =
      app.add_option("--poses", a.poses_file, "The candidates [reachable cells]")->type_name("FILE");
  add_number<double>(app, "--spacing", a.spacing, "M", "Distance between free candidates [0.5]")
      ->excludes(poses);
  add_columns(app, a);
  add_robot_options(app, a);
  add_taken(app, a);
}

void describe_explain(CLI::App& app, Arguments& a) {
  add_numbers(app, "--pose", a.pose, "X,Y[,YAW]", "In 3D, X,Y,Z[,ROLL,PITCH,YAW]")->required();
  add_outputs(app, a, ".png picture, .npy array or .csv of cells");
  add_overlap(app, a, "sum");
}

void describe_selftest(CLI::App& app, Arguments& a) {
  app.add_flag("--json", a.json, "Print JSON");
  add_choice<Backend, Backend>(app, "--backend", a.engine.backend,
                               {{"auto", Backend::automatic}, {"cpu", Backend::cpu}, {"cuda", Backend::cuda}},
                               "Only this one, which must then be usable [auto: all that are]");
  add_number<int>(app, "--threads", a.engine.threads, "N", "CPU threads [all cores]");
}

struct Subcommand {
  const char* name;
  const char* summary;
  void (*describe)(CLI::App&, Arguments&);
  void (*run)(const Arguments&);
  const char* examples;
};

constexpr Subcommand kSubcommands[] = {
    {"goal", "Where a robot should go next, as CSV; only the header when it is done", describe_goal, run_goal,
     "  fsmi goal map.yaml --from 2,1 --radius 0.2 -o goal.png -o route.csv\n"},
    {"heatmap", "The information of a scan from every cell", describe_heatmap, run_heatmap,
     "  fsmi heatmap map.yaml -o mi.png -o mi.npy\n  fsmi heatmap map.bt --z 1.0 -o slice.png\n"},
    {"score", "The information of a scan from each pose, as CSV", describe_score, run_score,
     "  fsmi score map.yaml --poses poses.csv --fov 270 --beams 271\n  fsmi score map.bt --poses poses.csv "
     "--sensor vlp16\n"},
    {"path", "The information along each path, as CSV", describe_path, run_path,
     "  fsmi path map.yaml --paths paths.csv --beams 50 --range 3\n"},
    {"headings", "The best yaw at every cell", describe_headings, run_headings,
     "  fsmi headings map.yaml --fov 90 --beams 46 -o headings.png\n"},
    {"viewpoints", "Poses that together see the most, as CSV", describe_viewpoints, run_viewpoints,
     "  fsmi viewpoints map.yaml -k 3\n"},
    {"explain", "Each cell's share of one pose's score", describe_explain, run_explain,
     "  fsmi explain map.yaml --pose 4.5,7,0 -o why.png\n"},
    {"sample", "Write a sample map to try, office.yaml and office.png, into this folder", nullptr, run_sample,
     "  fsmi sample\n"},
    {"info", "The back ends and devices, and a map's size and cell counts", nullptr, run_info,
     "  fsmi info map.yaml\n"},
    {"selftest", "Check each back end against the reference, and time it", describe_selftest, run_selftest,
     "  fsmi selftest --json > figures.json\n"},
};

}  // namespace

Command parse(int argc, const char* const* argv, Arguments& arguments) {
  CLI::App app(
      "Tells an exploring robot where to look next: the mutual information (MI) of range scans, in nats.",
      "fsmi");
  app.set_version_flag("--version", std::string("fsmi ") + version());
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(38);
  std::string examples = "Examples:\n";
  for (const Subcommand& subcommand : kSubcommands) {
    CLI::App& command = *app.add_subcommand(subcommand.name, subcommand.summary);
    command.footer(std::string("Examples:\n") + subcommand.examples);
    examples += subcommand.examples;
    if (subcommand.describe != nullptr) subcommand.describe(command, arguments);
    if (subcommand.run == run_selftest || subcommand.run == run_sample) continue;
    add_map_options(command, arguments);
    if (subcommand.describe == nullptr) continue;
    command.get_option("MAP")->required()->group("Options");
    add_weights(command, arguments);
    add_sensor_options(command, arguments.sensor);
    add_engine_options(command, arguments.engine);
  }
  app.footer(examples);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return {};
  } catch (const CLI::ParseError& error) {
    throw InvalidInput(std::string(error.what()) + " (see --help)");
  }
  for (const Subcommand& subcommand : kSubcommands)
    if (app.got_subcommand(subcommand.name)) return subcommand.run;
  throw InvalidInput("a command is required\n\n" + app.help());
}

}  // namespace fsmi::cli
