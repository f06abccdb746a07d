// Batches of run-length beams.
#include "agreement/fixture.hpp"

namespace fsmi::test {
namespace {

TEST_P(Agreement, RunsEqualTheirDenseTwins) {
  for_models(4, [](Random& random, const Model& model) {
    BeamBatch batch;
    for (int i = 0; i < 37; ++i)
      batch.add(random.runs(random.integer(0, 9), 150), random.one_of({0.1, random.real(0.03, 0.2)}));
    const std::vector<double> expected = BeamScorer(on(Backend::reference, model)).score(batch);
    BeamScorer scorer(options(model));
    for (const RunMethod method : {RunMethod::automatic, RunMethod::closed_form, RunMethod::dense})
      EXPECT_TRUE(agree(scorer.score(batch, method), expected, kBeamFloor));
  });
}

TEST_P(Agreement, RunsOfAHundredThousandCells) {
  BeamBatch batch;
  for (const float first : {0.0F, 1e-9F, 1e-5F, 0.5F, 0.999999F, 1.0F})
    batch.add({{first, 100000}, {first < 0.1F ? 0.5F : 1e-9F, 300}, {1, 2}}, 0.1);
  for (const Algorithm algorithm : kAlgorithms) {
    for (const NoReturn rule : {NoReturn::clears, NoReturn::ignored}) {
      const Model model{algorithm, 0.07, 3, 1.5, rule};
      EXPECT_TRUE(agree(BeamScorer(options(model)).score(batch),
                        remembered([&] { return BeamScorer(on(Backend::reference, model)).score(batch); }),
                        kBeamFloor));
    }
  }
}

}  // namespace
}  // namespace fsmi::test
