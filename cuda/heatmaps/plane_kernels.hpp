// What best headings and fields make of a heat map for each direction, and reading a field. C++14.
#pragma once

#include "cuda/kernels.hpp"
#include "fsmi/geometry.hpp"
#include "fsmi/views.hpp"

namespace fsmi {
namespace detail {
namespace cuda {

struct HeadingTerm {
  unsigned offset;  ///< from the sample's own in the first plane
  float weight;
};

/// An item is a sample. See HeadingChoice.
struct ChooseHeadings {
  const float* planes;
  Box samples;
  unsigned steps[3];  ///< from sample to sample in a plane, along each axis
  const HeadingTerm* terms;
  int headings, terms_in_each;
  bool slides;
  float* best;
  int* best_at;
};
void launch(const ChooseHeadings& job, const Slice& slice);

/// An item is a sample, which has an entry as in FieldView.
struct AddUpBins {
  const float* planes;
  std::size_t plane_stride;
  const std::uint32_t* entries;
  FieldView::Sums* sums;
};
void launch(const AddUpBins& job, const Slice& slice);

/// An item is a pose.
struct LookUpField {
  FieldView field;
  const float* poses;
  float* mi;
};
void launch(const LookUpField& job, const Slice& slice);

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
