#include <shared_mutex>

#include "shared_engine.hpp"

namespace fsmi::python {
namespace {

/// Without the GIL, one thread could read a field while another refreshes it.
struct SharedField {
  explicit SharedField(Field made) : field(std::move(made)) {}

  Field field;
  std::shared_mutex mutex;
};

template <class Real>
nb::object look_up(SharedField& self, const Input<Real, -1, 3>& poses) {
  std::vector<double> mi(poses.shape(0));
  without_gil([&] {
    const std::shared_lock lock(self.mutex);
    self.field(poses.data(), mi.size(), mi.data());
  });
  return to_numpy(std::move(mi));
}

}  // namespace

void bind_field(nb::module_& module) {
  nb::class_<SharedField>(module, "Field")
      .def(
          "__init__",
          [](SharedField* self, SharedEngine& owner, nb::handle sensor,
             const std::optional<std::vector<int>>& window) {
            new (self) SharedField(owner.use([&, beams = to_sensor(sensor)](Engine& engine) {
              return engine.field(beams, to_window(window));
            }));
          },
          nb::arg(), nb::arg(), nb::arg().none())
      .def("of_floats", look_up<float>)
      .def("of_doubles", look_up<double>)
      .def("window",
           [](SharedField& self) {
             return from_box(without_gil([&] {
               const std::shared_lock lock(self.mutex);
               return self.field.window();
             }));
           })
      .def("refresh", [](SharedField& self, SharedEngine& owner) {
        owner.use([&](Engine& engine) {
          const std::unique_lock lock(self.mutex);
          engine.refresh(self.field);
        });
      });
}

}  // namespace fsmi::python
