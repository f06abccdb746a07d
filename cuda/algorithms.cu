#include "cuda/algorithms.hpp"

#include <thrust/execution_policy.h>
#include <thrust/functional.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/discard_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/reduce.h>
#include <thrust/scan.h>
#include <thrust/sequence.h>
#include <thrust/sort.h>
#include <thrust/system_error.h>

#include "fsmi/error.hpp"

namespace fsmi {
namespace detail {
namespace cuda {
namespace {

/// Calls algorithm(policy) on the stream.
template <class Algorithm>
void run(Stream& stream, ThrustPool& pool, Algorithm algorithm) {
  try {
#if THRUST_DEVICE_SYSTEM == THRUST_DEVICE_SYSTEM_CUDA
    stream.timed([&] { algorithm(thrust::cuda::par(pool).on(stream.get())); });
#else
    stream.wait();  // Thrust's other systems know no streams
    run_without_nvcc([&] { algorithm(thrust::device(pool)); });
#endif
  } catch (const thrust::system_error& error) {
    throw DeviceError(std::string("CUDA: ") + error.what() + " (from Thrust)");
  }
}

struct TableOfSlot {
  int slot_bits;
  __host__ __device__ int operator()(int slot) const { return slot >> slot_bits; }
};

struct FixedShare {
  float scale;
  __host__ __device__ FixedSum operator()(unsigned bits) const {
    return FixedSum(bit_cast<float>(bits) * scale);
  }
};

struct Descending {
  __host__ __device__ bool operator()(FixedSum a, FixedSum b) const { return a > b; }
};

}  // namespace

void starts_of(const std::uint32_t* counts, std::size_t size, std::uint32_t* starts, Stream& stream,
               ThrustPool& pool) {
  run(stream, pool, [&](auto policy) { thrust::exclusive_scan(policy, counts, counts + size, starts); });
}

void sum_tables(const ShareTables& tables, int count, float scale, FixedSum* sums, Stream& stream,
                ThrustPool& pool) {
  const auto owners =
      thrust::make_transform_iterator(thrust::make_counting_iterator(0), TableOfSlot{tables.slot_bits});
  const auto shares = thrust::make_transform_iterator(tables.shares, FixedShare{scale});
  run(stream, pool, [&](auto policy) {
    thrust::reduce_by_key(policy, owners, owners + (count << tables.slot_bits), shares,
                          thrust::make_discard_iterator(), sums);
  });
}

void rank(FixedSum* sums, std::size_t size, std::uint32_t* order, Stream& stream, ThrustPool& pool) {
  run(stream, pool, [&](auto policy) {
    thrust::sequence(policy, order, order + size);
    thrust::stable_sort_by_key(policy, sums, sums + size, order, Descending());
  });
}

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
