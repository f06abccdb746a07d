// A kernel of a controller's own, which adds up a field along arcs without leaving the GPU. It is C++14.
#include "rollouts.hpp"

namespace {

__global__ void reward_arcs(fsmi::FieldView field, Arcs arcs, float* rewards) {
  const int arc = int(blockIdx.x * blockDim.x + threadIdx.x);
  if (arc >= arcs.count) return;
  float x = arcs.x;
  float y = arcs.y;
  float yaw = 0;
  float reward = 0;
  for (int step = 0; step < arcs.steps; ++step) {
    yaw += arcs.turn(arc);
    x += arcs.step * cosf(yaw);
    y += arcs.step * sinf(yaw);
    reward += field(x, y, yaw);
  }
  rewards[arc] = reward;
}

}  // namespace

void launch_reward_arcs(const fsmi::FieldView& field, const Arcs& arcs, float* rewards) {
  constexpr int kThreads = 128;
  reward_arcs<<<(arcs.count + kThreads - 1) / kThreads, kThreads>>>(field, arcs, rewards);
}
