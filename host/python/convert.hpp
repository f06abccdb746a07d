// Between Python's values and the library's. The Python layer has already given arrays their dtype and shape.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <fsmi/fsmi.hpp>

namespace fsmi::python {

namespace nb = nanobind;

template <class T, nb::ssize_t... kShape>
using Input = nb::ndarray<const T, nb::shape<kShape...>, nb::c_contig, nb::device::cpu>;
using PoseArray = Input<double, -1, 6>;

template <class Array>
auto to_vector(const Array& array) {
  return std::vector<std::remove_const_t<typename Array::Scalar>>(array.data(), array.data() + array.size());
}

/// An array that takes over the vector's memory.
template <class T>
nb::object to_numpy(std::vector<T> values, std::initializer_list<std::size_t> shape) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  owned->reserve(1);  // NumPy wants an address even for no values
  const nb::capsule owner(owned.get(),
                          [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  return nb::cast(nb::ndarray<nb::numpy, T>(owned.release()->data(), shape, owner));
}

template <class T>
nb::object to_numpy(std::vector<T> values) {
  const std::size_t size = values.size();
  return to_numpy(std::move(values), {size});
}

/// Runs Python's signal handlers, and throws what they raise, such as KeyboardInterrupt. The caller has no
/// GIL.
void check_signals();

/// Other threads can run meanwhile, and Ctrl-C stops the work.
template <class Work>
auto without_gil(Work work) {
  // Not at once, since a short call should not have to wait for the GIL twice.
  const CancelScope scope([is_first = true]() mutable {
    if (!std::exchange(is_first, false)) check_signals();
    return false;
  });
  const nb::gil_scoped_release release;
  return work();
}

/// Python's words for the enumerators, in their order.
inline constexpr std::initializer_list<const char*> kAlgorithms{"approx", "uniform", "exact"};
inline constexpr std::initializer_list<const char*> kNoReturns{"clears", "ignored"};
inline constexpr std::initializer_list<const char*> kOverlaps{"sum", "once"};
inline constexpr std::initializer_list<const char*> kMethods{"auto", "sweep", "cast"};
inline constexpr std::initializer_list<const char*> kValues{"occupancy", "costmap"};
inline constexpr std::initializer_list<const char*> kRoutes{"auto", "resident", "runs"};

/// The enumerator whose name is `word`; `names` are in the enumeration's order.
template <class Enum>
Enum to_enum(const std::string& word, const char* what, std::initializer_list<const char*> names) {
  std::string listed;
  for (const char* const& name : names) {
    if (word == name) return Enum(&name - names.begin());
    listed += std::string(listed.empty() ? "'" : ", '") + name + "'";
  }
  throw InvalidInput(std::string(what) + " must be one of " + listed + ", not '" + word + "'");
}

/// An attribute, or an error that names it.
template <class T>
T field(nb::handle object, const char* name) {
  T value{};
  if (!nb::try_cast(object.attr(name), value))
    throw InvalidInput(std::string(name) + " cannot be " + nb::repr(object.attr(name)).c_str());
  return value;
}

Overlap to_overlap(const std::string& word);
Model to_model(nb::handle model);
Sensor to_sensor(nb::handle sensor);
Levels to_levels(nb::handle levels);
Options to_options(nb::handle options);
HeatmapOptions to_heatmap_options(nb::handle options);
GoalOptions to_goal_options(nb::handle options);
Box to_box(const std::vector<int>& numbers);
std::optional<Box> to_window(const std::optional<std::vector<int>>& numbers);
std::vector<Pose> to_poses(const PoseArray& poses);
std::vector<Vector3> to_corners(const PoseArray& array);
std::vector<Leaf> to_leaves(const Input<int, -1, 3>& corners, const Input<int, -1>& levels,
                            const Input<float, -1>& occupancy);

nb::tuple from_levels(const Levels& levels);
nb::tuple from_box(const Box& box);
nb::object from_poses(const std::vector<Pose>& poses);

nb::object defaults();
/// What `draw` draws, as a PNG file's bytes.
template <class Draw>
nb::bytes png_of(const Draw& draw) {
  const std::string png = without_gil([&] { return encode_png(draw()); });
  return nb::bytes(png.data(), png.size());
}

void bind_maps(nb::module_& module);
void bind_engine(nb::module_& module);
void bind_field(nb::module_& module);
void bind_device(nb::module_& module);
void bind_goals(nb::module_& module);
void bind_executive(nb::module_& module);

}  // namespace fsmi::python
