#pragma once

#include <stdexcept>

namespace ecgcore {

/// Input that cannot be used. The message names the cause and the cure.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace ecgcore
