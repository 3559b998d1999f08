#include "nodes/kinds.hpp"
#include "tools/cli/program.hpp"

int main(int argc, char** argv) {
  return nullflow::run_program(argc, argv, nullflow::built_in_kinds());
}
