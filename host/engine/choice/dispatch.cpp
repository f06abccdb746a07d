#include "engine/choice/dispatch.hpp"

#include "engine/choice/auto_backend.hpp"

namespace fsmi::detail {

Dispatch::Dispatch(const Map& map, const Weights& weights, const Model& model, const Options& options,
                   BackendChoice& choice)
    : choice_(choice),
      workers_(options.threads, options.progress),
      prepared_(map, weights),
      backend_(make_backend(prepared_, model, options, choice, workers_)) {}

void Dispatch::begin(double beams) {
  backend_->used_host = false;
  choice_.begin(beams);
  workers_.begin(beams);
}

Backend Dispatch::finish() {
  workers_.finish();
  return backend_->used_host ? Backend::cpu : choice_.backend();
}

}  // namespace fsmi::detail
