// Results and poses in device memory, which come and go by DLPack.
#include "fsmi/device.hpp"

#include "shared_engine.hpp"

namespace fsmi::python {
namespace {

using Tensor = nb::ndarray<>;

/// Returns the shape, if the tensor's values are floats that follow each other on this GPU.
std::vector<std::int64_t> checked_shape(const Tensor& tensor, const std::string& name, int device) {
  if (tensor.device_id() != device) {
    throw InvalidInput(name + " must be on the engine's GPU, number " + std::to_string(device) + ", not on " +
                       std::to_string(tensor.device_id()));
  }
  if (tensor.dtype() != nb::dtype<float>()) throw InvalidInput(name + " must be float32");
  std::int64_t step = 1;
  for (std::size_t axis = tensor.ndim(); axis-- > 0; step *= std::int64_t(tensor.shape(axis))) {
    if (tensor.size() > 0 && tensor.shape(axis) > 1 && tensor.stride(axis) != step)
      throw InvalidInput(name + " must be contiguous");
  }
  return {tensor.shape_ptr(), tensor.shape_ptr() + tensor.ndim()};
}

template <class Scorer>
void score_tensor(SharedEngine& self, const Tensor& poses, const Tensor& out, const Scorer& scorer,
                  std::uintptr_t stream) {
  self.use([&](Engine& engine) {
    const int numbers = std::is_same_v<Scorer, Sensor> && engine.map().dimensions() == 3 ? 6 : 3;
    std::vector<std::int64_t> shape = checked_shape(poses, "poses", engine.options().device);
    if (shape.empty() || shape.back() != numbers)
      throw InvalidInput("poses must have " + std::to_string(numbers) + " numbers along the last axis");
    shape.pop_back();
    if (shape != checked_shape(out, "out", engine.options().device))
      throw InvalidInput("out must have the shape of the poses, without their last axis");
    // NOLINTNEXTLINE(performance-no-int-to-ptr): Python has a stream only as a number
    void* handle = reinterpret_cast<void*>(stream);
    score_on_device(engine, static_cast<const float*>(poses.data()), out.size(), scorer,
                    static_cast<float*>(out.data()), handle);
  });
}

template <class View>
auto bind_on_device(nb::module_& module, const char* name) {
  return nb::class_<OnDevice<View>>(module, name)
      .def("device", [](const OnDevice<View>& self) { return self.device; })
      .def("view", [](const OnDevice<View>& self) {
        return nb::bytes(reinterpret_cast<const char*>(&self.view), sizeof self.view);
      });
}

}  // namespace

void bind_device(nb::module_& module) {
  bind_on_device<HeatmapView>(module, "DeviceHeatmap")
      .def("__init__",
           [](OnDevice<HeatmapView>* self, SharedEngine& owner, nb::handle sensor, nb::handle options) {
             new (self) OnDevice<HeatmapView>(
                 owner.use([beams = to_sensor(sensor), how = to_heatmap_options(options)](Engine& engine) {
                   return heatmap_on_device(engine, beams, how);
                 }));
           })
      .def("tensor", [](const OnDevice<HeatmapView>& self, bool is_flat) {
        const HeatmapView& view = self.view;
        const std::size_t shape[] = {std::size_t(view.depth), std::size_t(view.height),
                                     std::size_t(view.width)};
        return Tensor(const_cast<float*>(view.values), 3 - int{is_flat}, shape + int{is_flat},
                      nb::find(&self), nullptr, nb::dtype<float>(), nb::device::cuda::value, self.device);
      });
  bind_on_device<FieldView>(module, "DeviceField")
      .def(
          "__init__",
          [](OnDevice<FieldView>* self, SharedEngine& owner, nb::handle sensor,
             const std::optional<std::vector<int>>& window) {
            new (self) OnDevice<FieldView>(owner.use([&, beams = to_sensor(sensor)](Engine& engine) {
              return field_on_device(engine, beams, to_window(window));
            }));
          },
          nb::arg(), nb::arg(), nb::arg().none());
  module.def("look_up_on_device", score_tensor<OnDevice<FieldView>>);
  module.def("score_on_device",
             [](SharedEngine& self, const Tensor& poses, const Tensor& out, nb::handle sensor,
                std::uintptr_t stream) { score_tensor(self, poses, out, to_sensor(sensor), stream); });
}

}  // namespace fsmi::python
