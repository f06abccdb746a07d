// beams.json holds values from an independent implementation of the model.
#include <yaml-cpp/yaml.h>

#include "support/expect.hpp"

namespace fsmi::test {
namespace {

TEST(ExpectedBeams, EveryMethodMatches) {
  const YAML::Node cases = YAML::LoadFile(FSMI_TESTS_FOLDER "/beams.json");
  ASSERT_EQ(cases.size(), 57U);
  for (const YAML::Node& beam : cases) {
    std::vector<double> cells;
    std::vector<fsmi::Run> runs;
    for (const YAML::Node& run : beam["runs"]) {
      cells.insert(cells.end(), run[1].as<int>(), run[0].as<double>());
      runs.push_back({run[0].as<float>(), run[1].as<std::uint32_t>()});
    }
    const auto width = beam["width"].as<double>();
    BeamBatch batch;
    batch.add(runs, width);
    Model model{Algorithm::approx, beam["sigma"].as<double>(), beam["truncation"].as<int>(),
                beam["delta_occ"].as<double>()};
    if (const YAML::Node csqmi = beam["mi"]["csqmi"])
      EXPECT_NEAR(baseline_information(cells, width, {Baseline::csqmi, model}), csqmi.as<double>(),
                  1e-9 * csqmi.as<double>() + 1e-13);

    for (const auto& [name, algorithm] : {std::pair{"exact", Algorithm::exact},
                                          {"approx", Algorithm::approx},
                                          {"uniform", Algorithm::uniform}}) {
      for (const auto& [ending, rule] :
           {std::pair{"_clears", NoReturn::clears}, {"_ignored", NoReturn::ignored}}) {
        SCOPED_TRACE(testing::Message() << "line " << beam.Mark().line + 1 << ", " << name << ending);
        model.algorithm = algorithm;
        model.no_return = rule;
        const auto expected = beam["mi"][std::string(name) + ending].as<double>();
        EXPECT_NEAR(beam_information(cells, width, model), expected, 1e-9 * expected + 1e-14);
        EXPECT_TRUE(agree(run_information(runs, width, model), expected, kBeamFloor));
        EXPECT_TRUE(agree(BeamScorer({model}).score(batch)[0], expected, kBeamFloor));
      }
    }
  }
}

}  // namespace
}  // namespace fsmi::test
