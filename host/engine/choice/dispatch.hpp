#pragma once

#include "backend/backend.hpp"
#include "engine/choice/backend_choice.hpp"
#include "map/prepared_map.hpp"

namespace fsmi::detail {

/// Owns the threads, the prepared map and the back end, and knows which back end did a call's work. The map,
/// the weights and the choice must outlive it.
class Dispatch {
 public:
  /// `model` is the options' model, resolved for the map.
  Dispatch(const Map& map, const Weights& weights, const Model& model, const Options& options,
           BackendChoice& choice);

  const BackendChoice& choice() const { return choice_; }
  const PreparedMap& map() const { return prepared_; }
  MapBackend& backend() const { return *backend_; }
  Workers& workers() { return workers_; }

  void updated(const Box& changed) noexcept {
    prepared_.updated(changed);
    backend_->updated(changed);
  }

  /// These enclose a call of about `beams` beams. `finish` gives the back end that did the work.
  void begin(double beams);
  Backend finish();

 private:
  BackendChoice& choice_;
  Workers workers_;
  PreparedMap prepared_;
  std::unique_ptr<MapBackend> backend_;
};

}  // namespace fsmi::detail
