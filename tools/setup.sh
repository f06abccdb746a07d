# Installing and building, for ./run.

LIBRARY_PACKAGES=(g++ cmake ninja-build ccache git libhwy-dev libyaml-cpp-dev libpng-dev libstb-dev libcli11-dev
  fonts-dejavu-core)
TEST_PACKAGES=(make libgtest-dev libgmock-dev libbenchmark-dev liboctomap-dev)
PYTHON=$PWD/build/venv/bin/python
JOBS=${JOBS:-$(nproc)}
export CCACHE_BASEDIR=$PWD CCACHE_NOHASHDIR=1

# Runs an installing step while no other ./run in this checkout does.
one_at_a_time() {
  mkdir -p build
  (
    flock 9
    "$@"
  ) 9>build/install.lock
}

need() { one_at_a_time install_missing "$@"; }

# The development tools, and any further packages, in build/venv.
need_python() { one_at_a_time install_python "$@"; }

# CMake fetches the libraries that a distribution lacks.
install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "note: no apt-get here; this step needs the likes of: $*" >&2
    return
  fi
  local missing=() available=() package as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed" ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  for package in "${missing[@]}"; do
    if apt-cache show "$package" >/dev/null 2>&1; then available+=("$package"); else echo "note: apt has no $package" >&2; fi
  done
  ((${#available[@]})) || return 0
  echo "installing ${available[*]}"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${available[@]}" >/dev/null
}

install_python() {
  if ! [[ -x $PYTHON ]]; then
    install_missing python3-venv python3-dev
    python3 -m venv build/venv
  fi
  "$PYTHON" -m pip install --quiet --disable-pip-version-check -r tools/requirements.txt "$@"
}

# build NAME [CMAKE OPTION...] -- [TARGET...] configures and builds in build/NAME.
build() {
  local folder=build/$1 options=(-DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DFSMI_REAL_MAPS="${FSMI_REAL_MAPS:-}" -DFSMI_WERROR="${FSMI_WERROR:-OFF}")
  while shift && [[ $1 != -- ]]; do options+=("$1"); done
  shift
  if command -v ccache >/dev/null; then options+=(-DCMAKE_{CXX,CUDA}_COMPILER_LAUNCHER=ccache); fi
  cmake -S . -B "$folder" -G Ninja --no-warn-unused-cli "${options[@]}" | { grep '^-- fsmi' || true; }
  if [[ -t 1 ]]; then
    ninja -C "$folder" -j "$JOBS" "$@"
  else
    ninja -C "$folder" -j "$JOBS" "$@" | { grep -v '^\[[0-9]*/' || true; }
  fi
}
