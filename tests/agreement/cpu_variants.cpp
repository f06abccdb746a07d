#include <hwy/targets.h>

#include "agreement/variant.hpp"

namespace fsmi::test {

/// Every SIMD target that this machine has and the kernels are built for.
std::vector<Variant> variants() {
#ifdef HWY_COMPILE_ONLY_STATIC
  return {{system_info().simd, on(Backend::cpu), 2}};
#else
  std::vector<Variant> all;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
    all.push_back({hwy::TargetName(target), on(Backend::cpu), 4, [target](bool active) {
                     hwy::SetSupportedTargetsForTest(active ? target : 0);
                     if (active) ASSERT_EQ(system_info().simd, hwy::TargetName(target));
                   }});
  return all;
#endif
}

}  // namespace fsmi::test
