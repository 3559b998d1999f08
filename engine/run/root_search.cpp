#include "engine/run/root_search.hpp"

#include <algorithm>
#include <boost/math/tools/roots.hpp>
#include <cmath>

namespace nullflow {
namespace {

/// Unwinds Boost's solver when it asks for a point that has not been tried.
struct Untried : std::exception {
  explicit Untried(double point) : at(point) {}
  double at;
};

}  // namespace

SearchStep search_step(double lower, double upper, double tolerance, bool jumps,
                       const std::vector<Trial>& trials) {
  const auto excess = [&](double at) {
    const auto trial = std::ranges::find(trials, at, &Trial::at);
    if (trial == trials.end()) throw Untried(at);
    return trial->excess;
  };
  const auto narrow = [&](double a, double b) {
    return b - a <= std::max(tolerance, 1e-15 * std::max(std::abs(a), std::abs(b)));
  };
  try {
    const double first = excess(lower);
    const double last = excess(upper);
    if (first != 0 && last != 0 && (first < 0) == (last < 0))
      return {SearchStep::Kind::not_bracketed};
    boost::uintmax_t iterations = 10'000;
    const auto [a, b] = jumps ? boost::math::tools::bisect(excess, lower, upper, narrow, iterations)
                              : boost::math::tools::toms748_solve(excess, lower, upper, first, last,
                                                                  narrow, iterations);
    return {SearchStep::Kind::found, std::abs(excess(a)) < std::abs(excess(b)) ? a : b};
  } catch (const Untried& untried) {
    return {SearchStep::Kind::try_next, untried.at};
  }
}

}  // namespace nullflow
