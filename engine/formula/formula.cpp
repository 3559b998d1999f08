#include "engine/formula/formula.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/formula/builder.hpp"
#include "engine/formula/harmonic_sum.hpp"

namespace nullflow {
namespace {

using Instruction = Formula::Instruction;

/// In the mask of a formula's variables, this bit stands for all from the 32nd on.
constexpr unsigned shared_bit = 31;

double value_of(const Instruction& step, double a, double b, double u, double v,
                const Direction& direction) {
  switch (step.operation) {
    case Operation::constant:
      return step.value;
    case Operation::variable:
      return std::array{u, v, direction[0], direction[1], direction[2]}.at(
          static_cast<std::size_t>(step.value));
    case Operation::profile:
      return step.profile->at(a, static_cast<int>(step.value));
    case Operation::harmonic:
    case Operation::modes: {
      double sum = 0;
      sum_harmonics(harmonic_terms(step, a), {&direction, 1}, {&sum, 1});
      return sum;
    }
    default:
      return apply_operation(step.operation, a, b);
  }
}

std::vector<double> registers_at(const std::vector<Instruction>& program, double u, double v,
                                 const Direction& direction) {
  std::vector<double> registers(program.size());
  for (std::size_t i = 0; i < program.size(); ++i) {
    registers[i] =
        value_of(program[i], registers[program[i].a], registers[program[i].b], u, v, direction);
  }
  return registers;
}

}  // namespace

Formula::Formula(double constant) : Formula({Instruction{.value = constant}}, 1) {}

Formula::Formula(std::vector<Instruction> program, std::size_t expanded_size) {
  Code code{std::move(program), expanded_size, 0, {}};
  std::string bytes;
  for (const Instruction& step : code.program) {
    if (step.operation == Operation::variable)
      code.variables |= 1U << std::min(static_cast<unsigned>(step.value), shared_bit);
    code.variables |= harmonic_variables(step);
    const std::array<double, 4> words{static_cast<double>(step.operation), 1.0 * step.a,
                                      1.0 * step.b, step.value};
    bytes.append(reinterpret_cast<const char*>(words.data()), sizeof words);
    if (step.profile) bytes.append(step.profile->digest().view());
  }
  code.digest = sha256(bytes);
  code_ = std::make_shared<const Code>(std::move(code));
}

bool Formula::uses(Variable variable) const {
  const auto index = static_cast<unsigned>(variable);
  if (index < shared_bit) return (code_->variables >> index & 1U) != 0;
  return std::ranges::any_of(program(), [&](const Instruction& step) {
    return step.operation == Operation::variable && step.value == index;
  });
}

double Formula::operator()(double u, double v, const Direction& direction) const {
  return registers_at(program(), u, v, direction).back();
}

std::vector<double> Formula::at(double u, double v, std::span<const Direction> directions) const {
  // What does not depend on the direction is computed once.
  const std::vector<Instruction>& steps = program();
  std::vector<double> registers = registers_at(steps, u, v, {0, 0, 1});
  std::vector<bool> varies(steps.size());
  std::vector<std::size_t> varying;
  std::vector<std::vector<HarmonicTerm>> terms(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const int operands = operand_count(steps[i].operation);
    if (harmonic_variables(steps[i]) != 0)
      terms[i] = harmonic_terms(steps[i], registers[steps[i].a]);
    varies[i] = !terms[i].empty() ||
                (steps[i].operation == Operation::variable &&
                 steps[i].value >= static_cast<double>(Variable::x)) ||
                (operands > 0 && varies[steps[i].a]) || (operands > 1 && varies[steps[i].b]);
    if (varies[i]) varying.push_back(i);
  }
  if (!varies.back()) return std::vector(directions.size(), registers.back());
  // One instruction at a time, for a block of directions.
  constexpr std::size_t block = 32;
  using Column = std::array<double, block>;
  std::vector<Column> columns(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i) columns[i].fill(registers[i]);
  std::vector<double> values(directions.size());
  for (std::size_t first = 0; first < directions.size(); first += block) {
    const std::size_t count = std::min(block, directions.size() - first);
    for (const std::size_t i : varying) {
      const Instruction& step = steps[i];
      const Column& a = columns[step.a];
      const Column& b = columns[step.b];
      Column& out = columns[i];
      const auto each = [&](const auto& function) {
        Column made;  // which the compiler knows to be neither operand
        for (std::size_t k = 0; k < block; ++k) made[k] = function(a[k], b[k]);
        out = made;
      };
      if (step.operation == Operation::add) {
        each(std::plus<>());
      } else if (step.operation == Operation::subtract) {
        each(std::minus<>());
      } else if (step.operation == Operation::multiply) {
        each(std::multiplies<>());
      } else if (step.operation == Operation::divide) {
        each(std::divides<>());
      } else if (step.operation == Operation::power && !varies[step.b] && b[0] == 2) {
        each([](double base, double /*two*/) { return base * base; });
      } else if (step.operation == Operation::variable) {
        const auto axis = static_cast<std::size_t>(step.value - static_cast<int>(Variable::x));
        for (std::size_t k = 0; k < count; ++k) out[k] = directions[first + k].at(axis);
      } else if (is_harmonic(step)) {
        sum_harmonics(terms[i], directions.subspan(first), std::span(out).first(count));
      } else {
        for (std::size_t k = 0; k < count; ++k)
          out[k] = value_of(step, a[k], b[k], u, v, directions[first + k]);
      }
    }
    std::copy_n(columns.back().begin(), count, &values[first]);
  }
  return values;
}

std::vector<Formula> Formula::switches() const {
  FormulaBuilder builder;
  const std::vector<Term> terms = builder.insert_all(*this);
  std::vector<Formula> found;
  for (const Instruction& step : program()) {
    if (step.operation == Operation::abs) found.push_back(builder.finish(terms[step.a]));
    if (step.operation == Operation::min || step.operation == Operation::max) {
      found.push_back(
          builder.finish(builder.apply(Operation::subtract, terms[step.a], terms[step.b])));
    }
  }
  return found;
}

std::string Formula::range_note(double u, double v) const {
  const std::vector<double> registers = registers_at(program(), u, v, {0, 0, 1});
  for (const Instruction& step : program()) {
    if (step.profile &&
        (registers[step.a] < step.profile->first() || registers[step.a] > step.profile->last())) {
      return fmt::format(": its table covers only {} to {}", step.profile->first(),
                         step.profile->last());
    }
  }
  return "";
}

}  // namespace nullflow
