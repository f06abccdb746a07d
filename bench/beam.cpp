// The paper's two experiments on single beams.
#include <memory>
#include <random>

#include "jobs.hpp"

namespace bench {
namespace {

using Cells = std::vector<double>;
using Formula = std::function<double(const Cells&)>;

constexpr double kWidth = 0.1;

fsmi::Model model_of(fsmi::Algorithm algorithm) { return {algorithm, 0.05, 3}; }

Formula baseline(fsmi::Baseline method, double step = 0.01) {
  return [=](const Cells& cells) {
    return fsmi::baseline_information(cells, kWidth, {method, model_of(fsmi::Algorithm::approx), step});
  };
}

Formula fsmi_formula(fsmi::Algorithm algorithm) {
  return [=](const Cells& cells) { return fsmi::beam_information(cells, kWidth, model_of(algorithm)); };
}

/// Beams of 100 random cells. The truth is SMI in steps of 10 µm, as in the paper.
struct RandomBeams {
  RandomBeams() {
    std::mt19937 random(1);
    std::uniform_real_distribution<float> unit;
    for (Cells& cells : beams) {
      for (double& o : cells) o = unit(random);
      truth.push_back(baseline(fsmi::Baseline::smi, 1e-5)(cells));
    }
  }

  double mean_error(const Cells& values, const Cells& expected) const {
    double sum = 0;
    for (std::size_t i = 0; i < beams.size(); ++i) sum += std::abs(values[i] / expected[i] - 1);
    return sum / double(beams.size());
  }

  Cells values(const Formula& formula) const {
    Cells out;
    for (const Cells& cells : beams) out.push_back(formula(cells));
    return out;
  }

  std::vector<Cells> beams{8, Cells(100)};
  Cells truth;
};

const RandomBeams& random_beams() {
  static const RandomBeams beams;
  return beams;
}

Job formula_job(const Formula& formula, const Cells& expected) {
  const RandomBeams& set = random_beams();
  return [&set, formula, error = set.mean_error(set.values(formula), expected)] {
    return Done{double(set.values(formula).size()), NAN, NAN, {{"error", error}}};
  };
}

Job batch_job(const fsmi::BeamBatch& batch, fsmi::Algorithm algorithm, fsmi::RunMethod method) {
  const auto scorer =
      std::make_shared<fsmi::BeamScorer>(fsmi::Options{model_of(algorithm), fsmi::Backend::cpu, 1});
  return [=] { return Done{double(batch.size()), scorer->score(batch, method).back()}; };
}

Jobs simd_against_smi(fsmi::Algorithm algorithm) {
  const RandomBeams& set = random_beams();
  fsmi::BeamBatch batch;
  for (std::size_t i = 0; i < 1024; ++i) {
    std::vector<fsmi::Run> runs;
    for (const double o : set.beams[i % set.beams.size()]) runs.push_back({float(o), 1});
    batch.add(runs, kWidth);
  }
  const double error =
      set.mean_error(fsmi::BeamScorer({model_of(algorithm), fsmi::Backend::cpu}).score(batch), set.truth);
  const Job job = [error, score = batch_job(batch, algorithm, fsmi::RunMethod::dense)] {
    return Done{score().beams, NAN, NAN, {{"error", error}}};
  };
  return {job, formula_job(baseline(fsmi::Baseline::smi), set.truth)};
}

void add_formulas() {
  const auto add = [](const std::string& name, const Formula& formula, const Formula& exact = {}) {
    compare("beam/" + name, "SMI", {}, [=] {
      const RandomBeams& set = random_beams();
      return Jobs{formula_job(formula, exact ? set.values(exact) : set.truth),
                  formula_job(baseline(fsmi::Baseline::smi), set.truth)};
    });
  };
  add("smi", baseline(fsmi::Baseline::smi));
  add("approx_csqmi", baseline(fsmi::Baseline::approx_csqmi), baseline(fsmi::Baseline::csqmi));
  for (const auto& [name, algorithm] : {std::pair{"fsmi", fsmi::Algorithm::exact},
                                        {"approx_fsmi", fsmi::Algorithm::approx},
                                        {"uniform_fsmi", fsmi::Algorithm::uniform}}) {
    add(name, fsmi_formula(algorithm));
    compare(std::string("beam/") + name + "/cpu", "SMI", {},
            [kind = algorithm] { return simd_against_smi(kind); });
  }
}

/// 256 cells in runs of `length`, so nearly free that no beam stops early.
Job run_job(std::uint32_t length, fsmi::RunMethod method) {
  std::mt19937 random(2);
  std::uniform_real_distribution<float> occupancy(1e-4F, 0.01F);
  fsmi::BeamBatch batch;
  for (int beam = 0; beam < 1000; ++beam) {
    std::vector<fsmi::Run> runs(256 / length);
    for (fsmi::Run& run : runs) run = {occupancy(random), length};
    batch.add(runs, kWidth);
  }
  return batch_job(batch, fsmi::Algorithm::approx, method);
}

void add_runs() {
  using fsmi::RunMethod;
  for (std::uint32_t length = 1; length <= 128; length *= 2) {
    const std::string name = "runs/L=" + std::to_string(length);
    compare(name + "/closed_form", "dense", {}, [=] {
      return Jobs{run_job(length, RunMethod::closed_form), run_job(length, RunMethod::dense)};
    });
    for (const RunMethod other : {RunMethod::dense, RunMethod::closed_form})
      compare(name + "/automatic", other == RunMethod::dense ? "dense" : "closed_form", time_at_most(1.25),
              [=] {
                return Jobs{run_job(length, RunMethod::automatic), run_job(length, other)};
              });
  }
}

}  // namespace

void add_beam_benchmarks() {
  add_formulas();
  add_runs();
}

}  // namespace bench
