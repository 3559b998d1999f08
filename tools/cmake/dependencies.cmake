# The libraries that nullflow links. The installed package reads this file too.
find_package(Threads REQUIRED)
find_package(TBB REQUIRED GLOBAL)
find_package(Eigen3 3.4 REQUIRED NO_MODULE GLOBAL)
find_package(cereal REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED GLOBAL)
find_package(fmt REQUIRED GLOBAL)
find_package(nlohmann_json REQUIRED GLOBAL)
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto GLOBAL)
# By pkg-config, because CMake's own module for HDF5 needs a C compiler enabled.
find_package(PkgConfig REQUIRED)
pkg_search_module(nullflow_hdf5 REQUIRED IMPORTED_TARGET GLOBAL hdf5-serial hdf5)
# Debian's shared HDF5 loads thirty more libraries, which takes longer than a cached run does.
find_library(nullflow_hdf5_archive libhdf5.a PATHS ${nullflow_hdf5_LIBRARY_DIRS} NO_DEFAULT_PATH)
if(nullflow_hdf5_archive AND nullflow_hdf5_MODULE_NAME STREQUAL "hdf5-serial")
  set_property(TARGET PkgConfig::nullflow_hdf5 PROPERTY INTERFACE_LINK_LIBRARIES "${nullflow_hdf5_archive}" sz z)
endif()
