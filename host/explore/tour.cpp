#include "explore/tour.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "model/cancel.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kFirstPlaces = 8;  // the nearest so many are tried as the first
constexpr int kMostPasses = 4;

using Order = std::vector<int>;

/// Values orders of places: each place's weight, discounted by the drive until the robot is there.
class Tours {
 public:
  explicit Tours(const TourProblem& problem)
      : count_(int(problem.weights.size())), weights_(problem.weights) {
    for (const float distance : problem.between) discounts_.push_back(std::exp(-distance / problem.horizon));
  }

  /// A good order from `first`: by insertion, the heaviest places first, and then moving one place at a time.
  Order from(int first) {
    Order by_weight(count_);
    std::iota(by_weight.begin(), by_weight.end(), 0);
    std::stable_sort(by_weight.begin(), by_weight.end(),
                     [&](int a, int b) { return weights_[a] > weights_[b]; });
    by_weight.erase(std::find(by_weight.begin(), by_weight.end(), first));
    Order order{first};
    for (const int place : by_weight) insert(place, order);
    double value = value_of(order);
    for (int pass = 0; pass < kMostPasses; ++pass) {
      for (const int place : by_weight) {
        order.erase(std::find(order.begin(), order.end(), place));
        insert(place, order);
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

  /// What the places from position `next` on are worth, to a robot at `place`.
  double rest(int place, const Order& order, std::size_t next) const {
    return next < order.size() ? discount(place, order[next]) * onwards_[next] : 0;
  }

  void insert(int place, Order& order) {
    measure(order);
    std::size_t best = 0;
    double most = -HUGE_VAL;
    for (std::size_t i = 0; i < order.size(); ++i) {
      const double with = discount(order[i], place) * (weights_[place] + rest(place, order, i + 1));
      const double gain = until_[i] * (with - rest(order[i], order, i + 1));
      if (gain > most) best = i;
      most = std::max(most, gain);
    }
    order.insert(order.begin() + std::ptrdiff_t(best) + 1, place);
  }

  void reverse_parts(Order& order) {
    measure(order);
    for (std::size_t first = 1; first < order.size(); ++first) {
      double backwards = weights_[order[first]];  // the part's value, from its last place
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

std::vector<int> plan_tour(const TourProblem& problem) {
  Order nearest(problem.weights.size());
  std::iota(nearest.begin(), nearest.end(), 0);
  std::stable_sort(nearest.begin(), nearest.end(),
                   [&](int a, int b) { return problem.from_robot[a] < problem.from_robot[b]; });
  nearest.resize(std::min(nearest.size(), kFirstPlaces));
  Tours tours(problem);
  Order best;
  double least = HUGE_VAL;
  for (const int first : nearest) {
    check_cancelled();
    Order order = tours.from(first);
    const double cost = problem.from_robot[first] - problem.horizon * std::log(tours.value_of(order));
    if (cost < least) best = std::move(order);
    least = std::min(least, cost);
  }
  return best;
}

}  // namespace fsmi::detail
