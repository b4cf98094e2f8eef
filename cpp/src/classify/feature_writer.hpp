#pragma once

#include <string>
#include <vector>

namespace ecgcore {

/// Takes a beat's features in order. Each is named where it is computed, so that names and values
/// cannot drift apart; the names are only kept if asked for.
class FeatureWriter {
 public:
  explicit FeatureWriter(float* values, std::vector<std::string>* names = nullptr)
      : next_(values), names_(names) {}

  /// The features that follow are named `group`_`name`.
  void start(const char* group) { group_ = group; }

  void operator()(const char* name, float value) {
    if (names_) [[unlikely]] {
      keep(name);
    }
    *next_++ = value;
  }

 private:
  [[gnu::noinline]] void keep(const char* name) const {
    names_->push_back(std::string(group_) + '_' + name);
  }

  float* next_;
  std::vector<std::string>* names_;
  const char* group_ = "";
};

}  // namespace ecgcore
