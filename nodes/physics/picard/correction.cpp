#include "nodes/physics/picard/correction.hpp"

#include <cmath>

#include "engine/support/parallel.hpp"
#include "nodes/math/spectral/lanes.hpp"
#include "nodes/physics/picard/linear_sweep.hpp"

namespace nullflow {
namespace {

constexpr int electric = 0;
constexpr int magnetic = 1;
constexpr int angular_count = 5;
/// The terms of the sum rise to about exp 2√κ before they fall, which is 5e8 here, and their number
/// grows too. A stiffer tile is left to plain sweeps.
constexpr double most_stiffness = 100;

/// Where an unknown is stored.
struct Place {
  explicit Place(const Unknown& named) : unknown(named), field(Fields::index_of(named.name)) {
    if (!is_stored()) return;
    const int rank = Fields::info.at(field).rank;
    if (rank > 0 && !unknown.is_half_trace) {
      parts = {rank - 1, rank};
    } else {
      parts.at(unknown.name == "magnetic_flux" ? magnetic : electric) = 0;
    }
  }
  [[nodiscard]] bool is_stored() const { return field < Fields::count; }

  Unknown unknown;
  int field;
  std::array<int, 2> parts{-1, -1};  ///< Of the field, for each parity that it has.
};

/// The equations of the linear sweep, with their unknowns numbered.
struct System {
  explicit System(std::vector<LinearEquation> sweep) : equations(std::move(sweep)) {
    for (LinearEquation& equation : equations) {
      std::vector<int>& own = numbers.emplace_back();
      own.reserve(equation.terms.size() + 1);
      for (const LinearTerm& term : equation.terms) own.push_back(number_of(term.unknown));
      own.push_back(number_of(equation.unknown));
      if (equation.integrating_factor.size() == 0) continue;
      const BySection inverse = 1.0 / equation.integrating_factor;
      is_finite = is_finite && std::isfinite(inverse.max() + equation.integrating_factor.max());
      for (LinearTerm& term : equation.terms) term.coefficient *= inverse;
    }
  }

  int number_of(const Unknown& unknown) {
    const auto number = std::ranges::find(places, unknown, &Place::unknown) - places.begin();
    if (number == std::ssize(places)) places.emplace_back(unknown);
    return static_cast<int>(number);
  }

  std::vector<LinearEquation> equations;  ///< The terms are over the integrating factor.
  std::vector<std::vector<int>> numbers;  ///< By equation: of each term's unknown, then its own.
  std::vector<Place> places;
  bool is_finite = true;  ///< Or else a factor such as Ω² has left the range of a double.
};

/// The nth linear sweep changes a harmonic by about κⁿ/n!² of the first change, where its stiffness
/// κ is ∫∫(l(l + 1)Ω²/r² + ¼|Ωtrχ Ωtrχ̲|) du dv.
class Stiffness {
 public:
  Stiffness(const Collocation& tile, const MeanGeometry& mean)
      : by_degree_(integral(tile, mean.lapse2 / mean.area)),
        spherical_(integral(tile, 0.25 * std::abs(mean.tr_chi * mean.tr_chibar))) {}

  [[nodiscard]] double of(int l) const { return l * (l + 1) * by_degree_ + spherical_; }

  [[nodiscard]] int sweeps_for(int l) const {
    constexpr double negligible = 0.3;  // κ is a bound, and the terms are far below it
    const double stiffness = of(l);
    int sweeps = 1;
    for (double next = stiffness * stiffness / 4; next > negligible;
         next *= stiffness / ((sweeps + 1) * (sweeps + 1)))
      ++sweeps;
    return sweeps;
  }

 private:
  static double integral(const Collocation& tile, const BySection& rate) {
    Coefficients values({}, 1, static_cast<int>(rate.size()));
    std::ranges::copy(rate, values.mutable_row(0));
    values = tile.along_v({}, tile.along_u({}, {}, values));
    return std::abs(values.row(values.sections() - 1)[0]);
  }

  double by_degree_;
  double spherical_;
};

/// The harmonics of one parity that fill one vector register. All their unknowns on all sections
/// stay in the processor's cache.
class Harmonics {
 public:
  Harmonics(const System& system, const Collocation& tile, int parity, std::size_t first,
            std::span<const int> degrees)
      : system_(system),
        tile_(tile),
        parity_(parity),
        first_(first),
        count_(degrees.size()),
        sections_(tile.grid().sections()),
        newest_(system.places.size()),
        sums_(system.places.size()) {
    Lanes l{};
    for (std::size_t k = 0; k < count_; ++k) l[k] = degrees[k];
    const Lanes squared = l * (l + 1);
    const Lanes lambda_2 = sqrt(max(squared - 2, Lanes{}));
    angular_ = {broadcast(1), sqrt(squared), lambda_2, squared, sqrt(squared) * lambda_2};
  }

  /// Takes the change of each unknown that the next sweep reads before it makes it.
  void start_from(const Fields& old, const Fields& fresh) {
    std::vector<bool> is_known(newest_.size());
    for (const std::vector<int>& numbers : system_.numbers) {
      for (const int number : std::span(numbers).first(numbers.size() - 1)) {
        if (!is_known[number]) newest_[number] = change_of(system_.places[number], old, fresh);
        is_known[number] = true;
      }
      is_known[numbers.back()] = true;
    }
  }

  void sweep() {
    for (std::size_t k = 0; k < system_.equations.size(); ++k) {
      const int number = system_.numbers[k].back();
      const Place& place = system_.places[number];
      if (place.is_stored() && place.parts.at(parity_) < 0) continue;
      newest_[number] = solved(system_.equations[k], system_.numbers[k]);
      if (place.is_stored()) sums_[number] = sums_[number] + newest_[number];
    }
  }

  /// `rows` are those of the corrected fields.
  void write(const Fields& fresh, const std::array<double*, Fields::count>& rows) const {
    for (std::size_t number = 0; number < sums_.size(); ++number) {
      const Place& place = system_.places[number];
      if (place.parts.at(parity_) < 0) continue;
      const Coefficients& field = fresh[place.field];
      const double* const from = field.row(0, place.parts.at(parity_)) + first_;
      double* const to = rows.at(place.field) + (from - field.row(0));
      const double* const sum = sums_[number].row(0);
      const std::size_t width = field.width();
      for (int s = 0; s < sections_; ++s) {
        const Lanes change = sum != nullptr ? load_lanes(sum + s * lane_count) : Lanes{};
        store_first(to + s * width, load_lanes(from + s * width) + change, count_);
      }
    }
  }

 private:
  [[nodiscard]] Coefficients unset() const { return {{lane_count - 1, 0}, 1, sections_}; }

  /// Empty if it vanishes, as a magnetic part often does.
  [[nodiscard]] Coefficients change_of(const Place& place, const Fields& old,
                                       const Fields& fresh) const {
    const int part = place.parts.at(parity_);
    if (part < 0) return {};
    const double* const now = fresh[place.field].row(0, part) + first_;
    const double* const before = old[place.field].row(0, part) + first_;
    const std::size_t width = fresh[place.field].width();
    Coefficients change = unset();
    double* const values = change.mutable_row(0);
    for (int s = 0; s < sections_; ++s) {
      store_lanes(values + s * lane_count,
                  load_first(now + s * width, count_) - load_first(before + s * width, count_));
    }
    const double* const last = change.row(sections_ - 1);
    return std::count(last, last + lane_count, 0.0) == lane_count && is_zero(change)
               ? Coefficients()
               : change;
  }

  [[nodiscard]] Coefficients sum_of(const LinearTerms& terms, std::span<const int> numbers) const {
    if (terms[0].coefficient.size() == 0) return newest_[numbers[0]];
    Coefficients total;
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const double* const values = newest_[numbers[k]].row(0);
      if (values == nullptr) continue;
      const bool is_first = total.empty();
      if (is_first) total = unset();
      double* const sums = total.mutable_row(0);
      const double* const coefficient = &terms[k].coefficient[0];
      const Lanes angular = angular_.at(static_cast<int>(terms[k].angular));
      for (std::ptrdiff_t s = 0, end = sections_; s < end; ++s) {
        const Lanes term = angular * load_lanes(values + s * lane_count) * coefficient[s];
        store_lanes(sums + s * lane_count,
                    is_first ? term : load_lanes(sums + s * lane_count) + term);
      }
    }
    return total;
  }

  [[nodiscard]] Coefficients solved(const LinearEquation& equation,
                                    std::span<const int> numbers) const {
    Coefficients sum = sum_of(equation.terms, numbers);
    if (sum.empty() || equation.operation == LinearEquation::sum) return sum;
    if (equation.operation == LinearEquation::derivative_in_u) return tile_.du(sum);
    Coefficients integral = equation.operation == LinearEquation::integral_in_u
                                ? tile_.along_u({}, {}, sum)
                                : tile_.along_v({}, sum);
    double* const values = integral.mutable_row(0);
    for (std::size_t s = 0, end = equation.integrating_factor.size(); s < end; ++s) {
      store_lanes(values + s * lane_count,
                  load_lanes(values + s * lane_count) * equation.integrating_factor[s]);
    }
    return integral;
  }

  const System& system_;
  const Collocation& tile_;
  int parity_;
  std::size_t first_;
  std::size_t count_;
  int sections_;
  std::array<Lanes, angular_count> angular_{};
  std::vector<Coefficients> newest_;  ///< By unknown: the change in the last sweep that made it.
  std::vector<Coefficients> sums_;    ///< The sum of those changes.
};

}  // namespace

Fields corrected(const Collocation& tile, const Fields& old, const Fields& fresh) {
  if (fresh.metric.basis().lmax == 0) return fresh;
  const MeanGeometry mean(fresh);
  const Stiffness stiffness(tile, mean);
  if (!(mean.area.min() > 0) || !(stiffness.of(fresh.metric.basis().lmax) <= most_stiffness))
    return fresh;
  System system(linear_sweep(fresh, mean));
  if (!system.is_finite) return fresh;
  system.number_of({"shear", true});  // It has no equation, and is copied.

  const Basis basis = fresh.metric.basis();
  Fields made = fresh;
  std::array<double*, Fields::count> rows{};
  std::size_t size = 0;
  for (const Place& place : system.places) {
    if (!place.is_stored() || rows.at(place.field) != nullptr) continue;
    made[place.field] = {basis, fresh[place.field].parts(), fresh.metric.sections()};
    rows.at(place.field) = made[place.field].mutable_row(0);
    size += made[place.field].size();
  }
  std::array degrees{std::vector<int>(basis.size()), std::vector<int>(basis.size())};
  for (const int parity : {electric, magnetic}) {
    basis.for_each_of(parity == magnetic,
                      [&](int index, int l, int, bool) { degrees.at(parity)[index] = l; });
  }
  const int registers = (basis.size() + lane_count - 1) / lane_count;
  constexpr std::size_t passes_over_a_value = 8;
  in_ranges(registers, {.streamed = passes_over_a_value * size}, [&](int from, int to) {
    for (const int parity : {electric, magnetic}) {
      for (int first = from * lane_count; first < to * lane_count; first += lane_count) {
        const auto own = std::span(degrees.at(parity))
                             .subspan(first, std::min(lane_count, basis.size() - first));
        Harmonics harmonics(system, tile, parity, first, own);
        harmonics.start_from(old, fresh);
        for (int n = stiffness.sweeps_for(std::ranges::max(own)); n > 0; --n) harmonics.sweep();
        harmonics.write(fresh, rows);
      }
    }
  });
  return made;
}

}  // namespace nullflow
