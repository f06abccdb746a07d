# Installing and building, for ./run.

LIBRARY_PACKAGES=(g++ cmake ninja-build ccache git libhwy-dev libyaml-cpp-dev libpng-dev libjpeg-dev libstb-dev
  libcli11-dev fonts-dejavu-core)
TEST_PACKAGES=(make libgtest-dev libgmock-dev liboctomap-dev)
PYTHON=$PWD/build/venv/bin/python
JOBS=${JOBS:-$(nproc)}
export CCACHE_BASEDIR=$PWD CCACHE_NOHASHDIR=1 CCACHE_SLOPPINESS=locale

# step LABEL COMMAND... announces a long step. In a log it also says, every 15 s, that the step is alive.
step() {
  local label=$1 pulse
  echo "== $label (at $SECONDS s)"
  if [[ -t 1 ]]; then
    "${@:2}"
    return
  fi
  # The reader ends with its pipe, however this script ends.
  exec {pulse}> >(while read -rt 15 || (($? > 128)); do echo "   still $label (at $SECONDS s)"; done)
  "${@:2}" {pulse}>&-
  exec {pulse}>&-
}

# one_at_a_time NAME COMMAND... waits until no other ./run in this checkout is in a step of that name.
one_at_a_time() {
  mkdir -p build
  (
    flock 9
    "${@:2}"
  ) 9>"build/$1.lock"
}

# CMake fetches the libraries that a distribution lacks.
need() {
  if ! command -v apt-get >/dev/null; then
    echo "note: no apt-get here; this step needs the likes of: $*" >&2
    return
  fi
  local missing=() package
  for package; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed" ]] || missing+=("$package")
  done
  ((${#missing[@]} == 0)) || step "installing ${missing[*]}" one_at_a_time install install_packages "${missing[@]}"
}

install_packages() {
  local available=() package as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  for package; do
    if apt-cache show "$package" >/dev/null 2>&1; then available+=("$package"); else echo "note: apt has no $package" >&2; fi
  done
  ((${#available[@]})) || return 0
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${available[@]}" >/dev/null
}

# What the Python tests need, and any further packages, in build/venv.
need_python() {
  [[ -x $PYTHON ]] || need python3-venv python3-dev
  step "installing Python packages" one_at_a_time install install_python "$@"
}

install_python() {
  [[ -x $PYTHON ]] || python3 -m venv build/venv
  "$PYTHON" -m pip install --quiet --no-compile --disable-pip-version-check -r tools/requirements.txt "$@"
}

# need_conda FOLDER PACKAGE... has micromamba install packages from conda-forge there, unless it has done so.
need_conda() {
  [[ $(cat "$1/asked_for" 2>/dev/null) != "${*:2}" ]] || return 0
  rm -rf "$1"
  step "installing ${*:2}" micromamba create --yes --quiet --prefix "$1" --override-channels --channel conda-forge "${@:2}"
  echo "${*:2}" >"$1/asked_for"
}

is_at_least() { printf '%s\n' "$2" "$1" | sort -CV; }

# JetPack 4.6 has GCC 7 and CMake 3.10, and JetPack 5 has CMake 3.16.
need_toolchain() {
  if [[ -z ${CXX:-} ]] && ! is_at_least "$(g++ -dumpversion)" 8; then
    need g++-8
    export CXX=g++-8
  fi
  is_at_least "$(cmake --version 2>/dev/null | awk 'NR == 1 { print $3 }')" 3.18 && return
  if [[ ! -x build/cmake/tools/cmake ]]; then
    need python3-venv
    step "installing CMake" one_at_a_time install install_cmake
  fi
  PATH=$PWD/build/cmake/tools:$PATH
}

install_cmake() {
  python3 -m venv build/cmake
  build/cmake/bin/python -m pip install --quiet --upgrade pip  # an old one does not know the wheel's format
  build/cmake/bin/python -m pip install --quiet --only-binary :all: 'cmake>=3.18'
  mkdir -p build/cmake/tools
  ln -sf ../bin/{cmake,ctest,cpack} build/cmake/tools
}

# build NAME [CMAKE OPTION...] -- [TARGET...] configures and builds in build/NAME.
build() {
  local name=$1 folder=build/$1 options=(-DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DFSMI_REAL_MAPS="${FSMI_REAL_MAPS:-}"
    -DFSMI_WERROR="${FSMI_WERROR:-OFF}" -DFSMI_NATIVE="${FSMI_NATIVE:-ON}")
  while shift && [[ $1 != -- ]]; do options+=("$1"); done
  shift
  need_toolchain
  if command -v ccache >/dev/null; then options+=(-DCMAKE_{CXX,CUDA}_COMPILER_LAUNCHER=ccache); fi
  step "configuring $folder" one_at_a_time "$name" configure "$folder" "${options[@]}"
  step "building $folder" one_at_a_time "$name" ninja -C "$folder" -j "$JOBS" "$@"
}

configure() { cmake -S . -B "$1" -G Ninja --no-warn-unused-cli "${@:2}" | { grep --line-buffered '^-- fsmi' || true; }; }
