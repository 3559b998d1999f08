// Any text is a formula, a table and a pipeline, or is refused with our own error.

#include <cstdint>

#include "engine/formula/parser.hpp"
#include "engine/pipeline/data_table.hpp"
#include "engine/pipeline/tidy_text.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"

namespace {

template <class Error, class Action>
void allowing(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    nullflow::printable(error.what());
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace nullflow;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  names_in_formula(text);
  allowing<FormulaError>([&] {
    ParameterScope scope;
    scope.find = [](const std::string& name) {
      return name == "a" ? std::optional(parse_formula("u*x")) : std::nullopt;
    };
    const Formula formula = parse_formula(text, scope);
    if (formula.digest() != parse_formula(" " + std::string(text), scope).digest())
      __builtin_trap();
    const std::array<Direction, 1> directions{{{0.6, 0, 0.8}}};
    std::ignore = formula.derivative(Variable::u).derivative(Variable::u).at(0.5, 0.25, directions);
    std::ignore = formula.switches();
  });
  allowing<InputError>([&] { std::ignore = DataTable(text, "table").profile(0, 1).at(0.5, 2); });
  allowing<InputError>([&] { syntax_hint(tidy_toml(text, "pipeline")); });
  return 0;
}
