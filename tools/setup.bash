# Sourced by the scripts beside it and by .ci/run: installs Debian packages, configures and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Installs those of the named packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. The build needs the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]} == 0)); then return; fi
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

install_build_packages() {
  install_packages g++ cmake ninja-build pkgconf libtbb-dev libeigen3-dev libcereal-dev \
    libtomlplusplus-dev libboost-dev libboost-test-dev libssl-dev libxxhash-dev libfmt-dev \
    libcli11-dev nlohmann-json3-dev libhdf5-dev "$@"
}

# build FOLDER TARGET [CMAKE OPTION...]
build() {
  local folder=$1 target=$2 generator=(-G Ninja) log jobs memory
  shift 2
  if [[ -e $folder/CMakeCache.txt ]]; then generator=(); fi
  if [[ ! -e $folder/build.ninja && ! -e $folder/Makefile ]] || (($#)); then
    log=$(cmake -S "$root" -B "$folder" "${generator[@]}" "$@" 2>&1) || {
      echo "$log" >&2
      return 1
    }
  fi
  # A compiler takes up to 1.5 GB.
  memory=$(awk '/^MemTotal/ { print int($2 / 1500000) }' /proc/meminfo)
  jobs=$(nproc)
  cmake --build "$folder" --target "$target" --parallel $((jobs < memory ? jobs : memory > 0 ? memory : 1)) >&2
}
