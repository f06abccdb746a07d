#include "explore/tour.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "model/cancel.hpp"

namespace fsmi::detail {
namespace {

constexpr double kHorizon = 40;         // metres of driving after which a stop counts 1/e as much
constexpr std::size_t kFirstStops = 8;  // the nearest so many are tried as the first
constexpr int kMostPasses = 4;

using Order = std::vector<int>;

/// Values orders of stops: each stop's weight, discounted by the drive until the robot is there.
class Tours {
 public:
  explicit Tours(const std::vector<Stop>& stops) : count_(int(stops.size())) {
    for (const Stop& stop : stops) {
      weights_.push_back(stop.weight);
      for (const float distance : stop.from_stops) discounts_.push_back(std::exp(-distance / kHorizon));
    }
  }

  /// A good order from `first`: by insertion, the heaviest stops first, and then moving one stop at a time.
  Order from(int first) {
    Order by_weight(count_);
    std::iota(by_weight.begin(), by_weight.end(), 0);
    std::stable_sort(by_weight.begin(), by_weight.end(),
                     [&](int a, int b) { return weights_[a] > weights_[b]; });
    by_weight.erase(std::find(by_weight.begin(), by_weight.end(), first));
    Order order{first};
    for (const int stop : by_weight) insert(stop, order);
    double value = value_of(order);
    for (int pass = 0; pass < kMostPasses; ++pass) {
      for (const int stop : by_weight) {
        order.erase(std::find(order.begin(), order.end(), stop));
        insert(stop, order);
      }
      reverse_parts(order);
      const double before = std::exchange(value, value_of(order));
      if (value <= before * (1 + 1e-9)) break;
    }
    return order;
  }

  double value_of(const Order& order) {
    measure(order);
    return onwards_.front();
  }

 private:
  double discount(int from, int to) const { return discounts_[std::size_t(from) * count_ + to]; }

  void measure(const Order& order) {
    const int size = int(order.size());
    until_.assign(size, 1);
    onwards_.assign(size, weights_[order.back()]);
    for (int i = 1; i < size; ++i) until_[i] = until_[i - 1] * discount(order[i - 1], order[i]);
    for (int i = size - 2; i >= 0; --i)
      onwards_[i] = weights_[order[i]] + discount(order[i], order[i + 1]) * onwards_[i + 1];
  }

  /// What the stops from position `next` on are worth, to a robot at `stop`.
  double rest(int stop, const Order& order, std::size_t next) const {
    return next < order.size() ? discount(stop, order[next]) * onwards_[next] : 0;
  }

  void insert(int stop, Order& order) {
    measure(order);
    std::size_t best = 0;
    double most = -HUGE_VAL;
    for (std::size_t i = 0; i < order.size(); ++i) {
      const double with = discount(order[i], stop) * (weights_[stop] + rest(stop, order, i + 1));
      const double gain = until_[i] * (with - rest(order[i], order, i + 1));
      if (gain > most) best = i;
      most = std::max(most, gain);
    }
    order.insert(order.begin() + std::ptrdiff_t(best) + 1, stop);
  }

  void reverse_parts(Order& order) {
    measure(order);
    for (std::size_t first = 1; first < order.size(); ++first) {
      double backwards = weights_[order[first]];  // the part's value, from its last stop
      double across = 1;
      for (std::size_t last = first + 1; last < order.size(); ++last) {
        const double step = discount(order[last], order[last - 1]);
        backwards = weights_[order[last]] + step * backwards;
        across *= step;
        const double reversed = discount(order[first - 1], order[last]) *
                                (backwards + across * rest(order[first], order, last + 1));
        if (reversed <= rest(order[first - 1], order, first) * (1 + 1e-9)) continue;
        std::reverse(order.begin() + std::ptrdiff_t(first), order.begin() + std::ptrdiff_t(last) + 1);
        measure(order);
        break;
      }
    }
  }

  int count_;
  std::vector<double> weights_;
  std::vector<double> discounts_;
  std::vector<double> until_;    ///< the discount on arriving at each position of the last order measured
  std::vector<double> onwards_;  ///< the value of that order from each position on
};

}  // namespace

std::vector<int> plan_tour(const std::vector<Stop>& stops) {
  Order nearest(stops.size());
  std::iota(nearest.begin(), nearest.end(), 0);
  std::stable_sort(nearest.begin(), nearest.end(),
                   [&](int a, int b) { return stops[a].from_robot < stops[b].from_robot; });
  nearest.resize(std::min(nearest.size(), kFirstStops));
  Tours tours(stops);
  Order best;
  double least = HUGE_VAL;
  for (const int first : nearest) {
    check_cancelled();
    Order order = tours.from(first);
    const double cost = stops[first].from_robot - kHorizon * std::log(tours.value_of(order));
    if (cost < least) best = std::move(order);
    least = std::min(least, cost);
  }
  return best;
}

}  // namespace fsmi::detail
