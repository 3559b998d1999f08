find_package(benchmark REQUIRED)
add_executable(nullflow-bench)
nullflow_sources(nullflow-bench tools/bench)
target_link_libraries(nullflow-bench PRIVATE nullflow_nodes benchmark::benchmark TBB::tbb)
set_target_properties(nullflow-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# libsharp is under the GPL: only this program, which is never installed, links it.
find_library(sharp_library sharp)
if(sharp_library)
  target_compile_definitions(nullflow-bench PRIVATE NULLFLOW_HAS_LIBSHARP)
  target_link_libraries(nullflow-bench PRIVATE "${sharp_library}")
endif()
