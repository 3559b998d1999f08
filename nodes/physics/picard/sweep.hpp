#pragma once

#include "nodes/math/geometry/matter.hpp"
#include "nodes/math/spectral/sphere.hpp"
#include "nodes/physics/picard/collocation.hpp"

// One sweep of S. Wu's Picard iteration (section 3.1 of the paper), on one tile. Each step solves
// transport equations whose coefficients are the newest at hand. D stands for ∂_u + 𝓛_b.
// Matter enters by its Ricci tensor alone; steps 1 and 6 also integrate its own transports.

namespace nullflow {

/// What a step makes: the fields that it updates, and a scalar that the next step needs.
struct StepResult {
  Fields fields;
  ScalarField handed_on = {};
  NULLFLOW_MEMBERS(fields, handed_on)

  void overlay(const StepResult& newer) {
    fields.overlay(newer.fields);
    handed_on = newer.handed_on;
  }
};

/// What a step may read.
struct Sweep {
  const Sphere& sphere;
  const Collocation& tile;
  const Fields& left;            ///< On the tile's first outgoing line.
  const Fields& bottom;          ///< On its first incoming line.
  const Fields& old;             ///< The last iterate.
  const Fields& fresh;           ///< The same, with what the earlier steps of this sweep have made.
  const ScalarField& handed_on;  ///< By the step before; read it under one of the names below.
  Couplings couplings = {};

  /// In spherical symmetry b, ζ, Ωχ̂ and every angular derivative vanish.
  [[nodiscard]] bool is_spherical() const { return sphere.basis().lmax == 0; }

  /// For step 2: Ω²(4η·η̲ + 2 div η).
  [[nodiscard]] const ScalarField& eta_terms() const { return handed_on; }
  /// For step 3: ∂_v Ωω̲.
  [[nodiscard]] const ScalarField& omegabar_rate() const { return handed_on; }
  /// For step 5: |Ωχ̂|² + Ω²Ric₄₄.
  [[nodiscard]] const ScalarField& focusing() const { return handed_on; }

  /// The solution of ∂_u y = rate, or of ∂_v y = rate, with the edge values of that member.
  template <class F>
  [[nodiscard]] F along_u(F Fields::*member, const F& rate) const {
    return tile.along_u(left.*member, bottom.*member, rate);
  }
  template <class F>
  [[nodiscard]] F along_v(F Fields::*member, const F& rate) const {
    return tile.along_v(bottom.*member, rate);
  }

  enum Direction { in_u, in_v };
  using Operator = std::function<Coefficients(const Coefficients&)>;

  /// One pass of a transport equation has taken `before` to `after`. If the equation has the term
  /// λy, further passes would add ∫λ(after − before), ∫λ∫λ(after − before), and so on. This adds
  /// them for the mean of λ on each section, which needs no transform and leaves the fixed point
  /// alone. A `linear_part` of about that size may stand for the product with λ.
  [[nodiscard]] Coefficients with_further_passes(Direction direction, const Coefficients& before,
                                                 const Coefficients& after,
                                                 const std::vector<double>& lambda,
                                                 const Operator& linear_part = nullptr) const;
  /// The same for the two parts of a complex field, whose equation has the term (λ + iμ)y.
  using Parts = std::pair<Coefficients, Coefficients>;
  [[nodiscard]] Parts with_turning_passes(Direction direction, const Parts& before, Parts after,
                                          const std::vector<double>& lambda,
                                          const std::vector<double>& mu) const;
  /// Another name for `with_further_passes`.
  [[nodiscard]] Coefficients hastened(Direction direction, const Coefficients& before,
                                      const Coefficients& after, const std::vector<double>& lambda,
                                      const Operator& linear_part = nullptr) const {
    return with_further_passes(direction, before, after, lambda, linear_part);
  }
};

StepResult shear_step(const Sweep& sweep);  ///< 1: Ωχ̂ at the half step, and most of the matter.
StepResult omegabar_step(const Sweep& sweep);  ///< 2: Ωω̲ at the half step.
StepResult lapse_step(const Sweep& sweep);     ///< 3: log Ω and Ωω.
StepResult torsion_step(const Sweep& sweep);   ///< 4: ζ, b and Ωω̲.
StepResult metric_step(const Sweep& sweep);    ///< 5: g, Ωtrχ and Ωχ̂.
StepResult chibar_step(const Sweep& sweep);    ///< 6: Ωχ̲, and the rest of the matter.

struct PicardStep {
  std::string_view name;
  StepResult (*run)(const Sweep&);
};

inline constexpr std::array<PicardStep, 6> picard_steps{{{"step_1_shear", shear_step},
                                                         {"step_2_omegabar", omegabar_step},
                                                         {"step_3_lapse", lapse_step},
                                                         {"step_4_torsion", torsion_step},
                                                         {"step_5_metric", metric_step},
                                                         {"step_6_chibar", chibar_step}}};

}  // namespace nullflow
