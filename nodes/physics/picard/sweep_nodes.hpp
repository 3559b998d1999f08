#pragma once

#include "engine/graph/scope.hpp"
#include "nodes/physics/picard/seed.hpp"
#include "nodes/physics/picard/sweep.hpp"

// The steps as nodes. Their own code in a key is that of this folder.

namespace nullflow {

/// All that a step depends on. The stopping rule is not here, so a tighter one reuses the sweeps.
struct StepGrid {
  AngularGrid angular;
  TileGrid grid;
  Couplings couplings = {};
  NULLFLOW_MEMBERS(angular, grid, couplings)
};

/// A StepGrid as the parameter of many steps: it is hashed, and its tables are found, only once.
class PreparedGrid {
 public:
  explicit PreparedGrid(const StepGrid& step);

  [[nodiscard]] const Sphere& sphere() const { return *shared_->sphere; }
  [[nodiscard]] const Collocation& tile() const { return *shared_->tile; }
  [[nodiscard]] const Couplings& couplings() const { return shared_->couplings; }

  void save(cereal::BinaryOutputArchive& archive) const { archive(shared_->digest.bytes); }

 private:
  struct Shared {
    Digest digest;
    std::shared_ptr<const Sphere> sphere;
    std::shared_ptr<const Collocation> tile;
    Couplings couplings;
  };
  std::shared_ptr<const Shared> shared_;
};

/// One sweep after the iterate `last`, as a node for each step.
Ports<StepResult> add_steps(const Scope& scope, const PreparedGrid& grid, const Port<Fields>& left,
                            const Port<Fields>& bottom, const Port<Fields>& last);

/// The iterate that those steps have made, once they have ended; see correction.hpp.
Port<Fields> next_iterate(const Scope& scope, const PreparedGrid& grid, const Port<Fields>& last,
                          const Ports<StepResult>& steps, bool is_corrected);

/// Both, with no nodes.
Fields corrected_sweep(const PreparedGrid& grid, const Fields& left, const Fields& bottom,
                       const Fields& last);

}  // namespace nullflow
