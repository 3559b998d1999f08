#pragma once

#include "nodes/math/geometry/pointwise.hpp"

// Projections that share one transform, so that a field which several of them read is taken to the
// points once:
//
//   JointProjection joint(sphere);
//   const auto first = joint.add(kernel, jet(f.metric), value(f.shear));
//   const auto second = joint.add(other_kernel, value(f.metric));
//   const TensorField rate = first();  // runs both

namespace nullflow {

class JointProjection {
 public:
  explicit JointProjection(const Sphere& sphere) : sphere_(sphere) {}

  /// Gives a function that returns what `project` would. The fields that are read must live until
  /// it is called. A value is shared with a jet that was added before it, but not with a later one.
  template <class Kernel, class... Readers>
  auto add(const Kernel& kernel, Readers... readers) {
    using Result = decltype(pointwise::as_tuple(pointwise::ResultOf<Kernel, Readers...>()));
    const std::shared_ptr<Plan> plan = open_plan();
    // The sources point into the readers.
    const auto kept = std::make_shared<const std::tuple<Readers...>>(std::move(readers)...);
    const std::array firsts = std::apply(
        [&](const auto&... reader) { return std::array{plan->place(reader)...}; }, *kept);
    const std::size_t first_result = plan->ranks.size();
    const int first_out = plan->out_stride;
    for (const int rank : pointwise::ranks_of<Result>) plan->add_result(rank);
    plan->kernels.emplace_back([=](const Chunk& chunk, int in_stride,
                                   int out_stride) __attribute__((flatten)) {
      at_points(
          kernel, *kept, firsts,
          {chunk.first_section, chunk.first_point, chunk.points, chunk.in, chunk.out + first_out},
          in_stride, out_stride, std::index_sequence_for<Readers...>());
    });
    return [plan, first_result, &sphere = sphere_] {
      return pointwise::typed_fields<Result>(&plan->run(sphere)[first_result]);
    };
  }

 private:
  struct Plan {
    /// Gives the first of the reader's components, which are added unless they are there.
    template <class Reader>
    int place(const Reader& reader) {
      sections = std::max(sections, reader.sections());
      const std::size_t known = sources.size();
      reader.list(sources);
      return merge_from(known);
    }
    int merge_from(std::size_t first_new);
    void add_result(int rank);
    /// Only the first call transforms.
    std::vector<Coefficients>& run(const Sphere& sphere);

    int sections = 0;
    std::vector<Source> sources;
    std::vector<int> ranks;
    int out_stride = 0;
    std::vector<std::function<void(const Chunk&, int in_stride, int out_stride)>> kernels;
    std::vector<Coefficients> results;
  };

  template <class Kernel, class Readers, std::size_t... K>
  static void at_points(const Kernel& kernel, const Readers& readers,
                        const std::array<int, sizeof...(K)> firsts, const Chunk chunk,
                        int in_stride, int out_stride, std::index_sequence<K...> /*readers*/) {
    const Real* in = chunk.in;
    for (int point = 0; point < chunk.points; ++point, in += in_stride) {
      pointwise::write_all(
          chunk.out + point * out_stride,
          kernel(std::get<K>(readers).read(in + std::get<K>(firsts), chunk, point)...));
    }
  }

  std::shared_ptr<Plan> open_plan();

  const Sphere& sphere_;
  std::shared_ptr<Plan> plan_;
};

}  // namespace nullflow
