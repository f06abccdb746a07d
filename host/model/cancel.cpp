#include "model/cancel.hpp"

#include <chrono>
#include <utility>

#include "fsmi/error.hpp"
#include "model/flush_denormals.hpp"

namespace fsmi {
namespace detail {

namespace {

using Clock = std::chrono::steady_clock;

thread_local const CancelScope* innermost_scope = nullptr;
thread_local Clock::time_point next_question;

}  // namespace

struct CancelScopes {
  static void ask_from(const CancelScope* scope) {
    for (; scope != nullptr; scope = scope->outer_)
      if (scope->should_stop_()) throw Cancelled();
  }
};

bool can_be_cancelled() { return innermost_scope != nullptr; }

void check_cancelled() {
  const CancelScope* scope = innermost_scope;
  if (scope == nullptr || Clock::now() < next_question) return;
  const Uncancellable since_a_callback_may_call_the_library;
  const FlushDenormals for_the_users_code(false);
  CancelScopes::ask_from(scope);
  next_question = Clock::now() + std::chrono::milliseconds(20);
}

Uncancellable::Uncancellable() : innermost_(std::exchange(innermost_scope, nullptr)) {}

Uncancellable::~Uncancellable() { innermost_scope = innermost_; }

}  // namespace detail

CancelScope::CancelScope(std::function<bool()> should_stop)
    : should_stop_(std::move(should_stop)), outer_(detail::innermost_scope) {
  if (!should_stop_) return;
  if (outer_ == nullptr) detail::next_question = {};
  detail::innermost_scope = this;
}

CancelScope::~CancelScope() { detail::innermost_scope = outer_; }

}  // namespace fsmi
