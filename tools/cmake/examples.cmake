# Writes generated/examples.cpp, so that `nullflow examples` works wherever the program is copied.
file(GLOB_RECURSE example_files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/pipelines"
     "${PROJECT_SOURCE_DIR}/pipelines/*.toml")
foreach(example IN LISTS example_files)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "pipelines/${example}")
  file(READ "${PROJECT_SOURCE_DIR}/pipelines/${example}" text)
  string(REGEX REPLACE "\\.toml$" "" name "${example}")
  string(APPEND example_entries "      {\"${name}\", R\"toml(${text})toml\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/examples.cpp CONTENT [[
#include "tools/cli/examples.hpp"

const std::vector<nullflow::Example>& nullflow::built_in_examples() {
  static const std::vector<Example> examples{
@example_entries@  };
  return examples;
}
]] @ONLY)
