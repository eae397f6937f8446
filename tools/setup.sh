# shellcheck shell=bash
# What tools/demo, tools/check and .ci/run share. They source it from the root of the repository.

build_packages=(g++ cmake ninja-build pkg-config libtbb-dev libeigen3-dev coinor-libclp-dev libcli11-dev doctest-dev
  libdcmtk-dev nlohmann-json3-dev libfmt-dev libhwy-dev libnifti2-dev zlib1g-dev)
# shellcheck disable=SC2034
test_packages=(python3-pytest python3-pytest-xdist python3-numpy python3-pydicom python3-matplotlib dicom3tools
  coinor-cbc glpk-utils make python3-dev pybind11-dev python3-nibabel)
# shellcheck disable=SC2034
sanitizer_options=(-DCMAKE_BUILD_TYPE=None "-DCMAKE_CXX_FLAGS=-Og -g1 -D_GLIBCXX_ASSERTIONS"
  -DSEEDPLAN_FILES_PER_UNIT=0 -DSEEDPLAN_MPI=OFF -DSEEDPLAN_INSTALL=OFF)

# Installs the build's packages and those named, where they are missing.
install_packages() {
  local wanted=("${build_packages[@]}" "$@") missing=() as_root=() package
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Install your system's equivalents of: ${wanted[*]}" >&2
    return 0
  fi
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if (($(id -u) != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  # One unreachable package source should not stop an installation from the others.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# usage: configure FOLDER [CMAKE OPTIONS]. A folder that is already configured keeps its generator.
configure() {
  local folder=$1 generator=()
  shift
  if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  cmake -S . -B "$folder" --log-level=WARNING "${generator[@]}" "$@"
}

cores() {
  nproc 2>/dev/null || getconf _NPROCESSORS_ONLN
}

# usage: build FOLDER [CMAKE BUILD OPTIONS]
build() {
  cmake --build "$@" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(cores)}"
}

# Debian's Python packages are seen only by Debian's own Python, which need not be the first on the path.
system_python() {
  if /usr/bin/python3 -c 'import pytest' 2>/dev/null; then /usr/bin/python3 "$@"; else python3 "$@"; fi
}

# usage: run_tests FOLDER [PYTEST OPTIONS]
run_tests() {
  local folder=$1
  shift
  ctest --test-dir "$folder" --output-on-failure --no-tests=error --parallel "$(cores)"
  SEEDPLAN=$PWD/$folder/seedplan system_python -m pytest -c tests/pytest.ini --numprocesses "$(cores)" "$@"
}
