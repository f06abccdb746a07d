#pragma once

#include "backend/backend.hpp"
#include "engine/choice/backend_choice.hpp"

namespace fsmi::detail {

/// Owns the threads and the back end, and knows which back end did a call's work. The map and the choice must
/// outlive it.
class Dispatch {
 public:
  /// `model` is the options' model, resolved for the map.
  Dispatch(const Map& map, const Model& model, const Options& options, BackendChoice& choice);

  const BackendChoice& choice() const { return choice_; }
  MapBackend& backend() const { return *backend_; }
  Workers& workers() { return workers_; }

  /// These enclose a call of about `beams` beams. `finish` gives the back end that did the work.
  void begin(double beams);
  Backend finish();

 private:
  BackendChoice& choice_;
  Workers workers_;
  std::unique_ptr<MapBackend> backend_;
};

}  // namespace fsmi::detail
