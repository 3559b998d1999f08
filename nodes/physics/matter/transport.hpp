#pragma once

#include "nodes/math/geometry/matter.hpp"
#include "nodes/math/spectral/sphere.hpp"

// A kind of matter states its equations as transports. The sweep and the constraints integrate
// them, and know nothing else of it but its stress.

namespace nullflow {

class JointProjection;

using Rates = std::vector<Coefficients>;

/// ∂_u y = rate or ∂_v y = rate, for one stored field y, or for the two parts of a complex one.
struct Transport {
  enum Direction { in_u, in_v };

  Transport(std::string_view field, Direction direction,
            const std::function<Coefficients(const Fields&)>& rate,
            std::vector<double> mean_coefficient = {})
      : fields{field},
        direction(direction),
        rates([rate](const Fields& f) { return Rates{rate(f)}; }),
        mean_coefficient(std::move(mean_coefficient)) {}
  Transport(const std::array<std::string_view, 2>& parts, Direction direction,
            std::function<Rates(const Fields&)> rates)
      : fields(parts.begin(), parts.end()), direction(direction), rates(std::move(rates)) {}

  std::vector<std::string_view> fields;
  Direction direction;
  /// Of the fields as they stand, with all earlier transports done.
  std::function<Rates(const Fields&)> rates;
  /// If the rate has a term (λ + iμ)y, the means of λ and μ on each section. They only speed the
  /// sweep.
  std::vector<double> mean_coefficient;
  std::vector<double> mean_turning;
};

/// When transports are integrated, and so what they may read.
enum class Moment {
  sweep_start,     ///< In step 1, from the last iterate.
  sweep_end,       ///< In step 6, with this sweep's geometry.
  cone_metric,     ///< On the incoming cone, once g and Ωχ̲ are known. ζ then needs Ric₃A.
  cone_expansion,  ///< There, once ζ and Ωtrχ are known too.
  cone_shear,      ///< There, together with Ωχ̂.
};

/// It must outlive the transports that are made from it.
struct TransportSetting {
  const Sphere& sphere;
  const Couplings& couplings;
  const Fields& fields;
  ScalarField tr_chibar = {};                                     ///< Ωtrχ̲, on the cone.
  std::function<Coefficients(const Coefficients&)> du = nullptr;  ///< ∂_u, in a tile.
  /// In a tile: the step's own transform, which a rate of `fields` may join to share its inputs.
  JointProjection* joint = nullptr;
};

/// Those of each kind of matter that the fields hold, in the order to integrate them in.
std::vector<Transport> matter_transports(Moment moment, const TransportSetting& setting);
/// Those of one family. A later one's sources may read what an earlier one has made.
std::vector<Transport> family_transports(int family, Moment moment,
                                         const TransportSetting& setting);

/// Gives `fields` zeros for the members that they lack, of each kind of matter that they or `other`
/// hold, or that the couplings make from nothing.
void fill_matter(Fields& fields, const Fields& other, const Couplings& couplings);

/// The fields from which step 4 takes its stress: the fresh ones, but for any that the paper lags.
Fields lagged_matter(Fields fresh, const Fields& old);

/// (∂_u + b) y = source − damping y, for a scalar.
Transport damped_transport(const Sphere& sphere, std::string_view field, const ScalarField& damping,
                           const ScalarField& source);

/// `factor` times Ωtrχ̲ on each section, as the round parts of Ωχ̲ and g give it.
std::vector<double> mean_incoming_expansion(const Fields& fields, double factor);

}  // namespace nullflow
