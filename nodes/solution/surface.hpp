#pragma once

#include "nodes/spectral/field.hpp"

namespace nullflow {

/// The marginally outer trapped surface of one incoming cone, or why there is none. The product of
/// a stage in the role "horizon" is a list of ports of these.
struct Surface {
  enum class Status { found, none, leaves_domain, unconverged };

  double v = 0;
  Status status = Status::none;
  std::string reason = {};        ///< Unless it was found.
  ScalarField graph = {};         ///< u = h(θ).
  ScalarField area_element = {};  ///< √det q over the round one.
  double u_mean = 0;
  double u_min = 0;
  double u_max = 0;
  double area = 0;
  double theta_plus_error = 0;
  double theta_minus_max = 0;
  double stability = 0;
  NULLFLOW_MEMBERS(v, status, reason, graph, area_element, u_mean, u_min, u_max, area,
                   theta_plus_error, theta_minus_max, stability)
};

}  // namespace nullflow
