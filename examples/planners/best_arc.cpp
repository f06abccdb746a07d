// Finds the arc that sees the most, with the kernel in rollouts.cu.
#include <cuda_runtime_api.h>

#include <algorithm>
#include <fsmi/device.hpp>
#include <fsmi/fsmi.hpp>
#include <iostream>

#include "rollouts.hpp"

int main(int count, char** arguments) try {
  if (count != 4) throw std::invalid_argument("usage: best_arc MAP X Y");
  const auto check = [](cudaError_t status) {
    if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
  };
  fsmi::Engine engine(fsmi::load_map(arguments[1]));
  const fsmi::OnDevice<fsmi::FieldView> field = fsmi::field_on_device(engine, fsmi::Sensor::ust10lx());

  const Arcs arcs{std::stof(arguments[2]), std::stof(arguments[3])};
  std::vector<float> rewards(arcs.count);
  void* on_device = nullptr;
  check(cudaMalloc(&on_device, rewards.size() * sizeof(float)));
  launch_reward_arcs(field.view, arcs, static_cast<float*>(on_device));
  check(cudaGetLastError());
  check(cudaMemcpy(rewards.data(), on_device, rewards.size() * sizeof(float), cudaMemcpyDeviceToHost));
  check(cudaFree(on_device));

  const auto best = std::max_element(rewards.begin(), rewards.end());
  std::cout << "turn by " << arcs.turn(int(best - rewards.begin())) << " rad a step, for " << *best
            << " nats\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
