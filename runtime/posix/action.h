// A reference to a function object, for code that need not be a template.
#pragma once

#include <type_traits>

namespace drts::posix {

template <typename Signature>
class Action;

template <typename Result, typename... Arguments>
class Action<Result(Arguments...)> {
 public:
  template <typename Function>
    requires(!std::is_same_v<Function, Action>)
  Action(const Function& function)  // NOLINT(*-explicit-*)
      : function_(&function), call_([](const void* given, Arguments... arguments) -> Result {
          return (*static_cast<const Function*>(given))(arguments...);
        }) {}

  Result operator()(Arguments... arguments) const { return call_(function_, arguments...); }

 private:
  const void* function_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace drts::posix
