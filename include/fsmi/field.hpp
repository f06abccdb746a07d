#pragma once

#include <memory>
#include <vector>

#include "fsmi/geometry.hpp"
#include "fsmi/views.hpp"

namespace fsmi {

/// One sensor's score at any pose in a grid's free space, by looking it up. It is 0 elsewhere. Single values
/// differ from Engine::score, but sums along paths are within a few per cent. It cannot count a cell once.
/// Any number of threads may read a field, while none refreshes it. A large batch uses as many as its engine
/// does.
class Field {
 public:
  Field(Field&& other) noexcept;
  Field& operator=(Field&& other) noexcept;
  ~Field();

  /// In nats.
  double operator()(const Pose& pose) const;
  std::vector<double> operator()(const std::vector<Pose>& poses) const;
  /// The same into mi[0…count), for poses whose x, y and yaw follow each other. It allocates nothing.
  void operator()(const float* poses, std::size_t count, double* mi) const;
  void operator()(const double* poses, std::size_t count, double* mi) const;
  /// The same as an inline function of x, y and yaw, which checks nothing and allocates nothing.
  const FieldView& view() const;
  /// The cells in which the poses may be.
  const Box& window() const;

 private:
  friend class Engine;
  struct State;

  explicit Field(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace fsmi
