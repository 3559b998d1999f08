# Chooses the instruction set, and hashes all that can change a result's bits besides our sources.
include(CheckCXXCompilerFlag)

check_cxx_compiler_flag("-march=${NULLFLOW_ARCH}" "nullflow_knows_${NULLFLOW_ARCH}")
if(${nullflow_knows_${NULLFLOW_ARCH}})
  set(nullflow_flags "-march=${NULLFLOW_ARCH}")
elseif(NOT NULLFLOW_ARCH STREQUAL "native")
  message(FATAL_ERROR "The compiler does not know NULLFLOW_ARCH=${NULLFLOW_ARCH}")
endif()
list(APPEND nullflow_flags -fno-math-errno -ffp-contract=fast)
if(NULLFLOW_SANITIZE)
  # The vptr check stops inside oneTBB, whose graph_task casts a task that it has destroyed.
  set(nullflow_sanitizers -fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all)
  list(APPEND nullflow_flags ${nullflow_sanitizers} -fno-omit-frame-pointer)
endif()

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
separate_arguments(all_flags UNIX_COMMAND "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}")
get_directory_property(inherited_flags COMPILE_OPTIONS)
list(FILTER inherited_flags EXCLUDE REGEX "\\$<")
list(APPEND all_flags ${inherited_flags} ${nullflow_flags})
if(all_flags MATCHES "-ffast-math|-Ofast")
  message(FATAL_ERROR "nullflow must see NaN to report it: remove -ffast-math and -Ofast")
endif()

# The predefined macros say what -march=native came to.
execute_process(COMMAND "${CMAKE_CXX_COMPILER}" ${all_flags} -x c++ -dM -E /dev/null
                OUTPUT_VARIABLE macros COMMAND_ERROR_IS_FATAL ANY)
string(SHA256 toolchain "${all_flags} ${macros} ${Eigen3_VERSION} ${Boost_VERSION} ${cereal_VERSION}
  ${NULLFLOW_UNITY} ${fmt_VERSION} ${nlohmann_json_VERSION}")
list(JOIN all_flags " " flag_text)
file(CONFIGURE OUTPUT generated/toolchain.cmake CONTENT [[
set(ROOT [=[@PROJECT_SOURCE_DIR@]=])
set(VERSION "@PROJECT_VERSION@")
set(COMPILER "@CMAKE_CXX_COMPILER_ID@ @CMAKE_CXX_COMPILER_VERSION@")
set(FLAGS [=[@flag_text@]=])
set(TOOLCHAIN "@toolchain@")
]] @ONLY)
