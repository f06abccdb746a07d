#pragma once

#include <stdexcept>

namespace fsmi {

/// The base of everything that the library throws, apart from std::bad_alloc.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A bad argument or file. The message names it and the cause.
class InvalidInput : public Error {
 public:
  using Error::Error;
};

/// The GPU is missing, or a CUDA call failed.
class DeviceError : public Error {
 public:
  using Error::Error;
};

/// The progress callback or a CancelScope asked to stop. The engine stays usable.
class Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

}  // namespace fsmi
