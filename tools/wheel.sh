# Self-contained wheels for x86-64, for ./run. The compilers, libraries and Pythons come from conda-forge.

WHEEL_TOOLS=$PWD/build/conda/wheel
STABLE_PYTHON=3.12 # the wheel for this one serves all later ones too

can_build_wheels() { command -v micromamba >/dev/null && [[ $(uname -m) == x86_64 ]]; }

need_conda_python() { need_conda "$PWD/build/conda/python$1" "python=$1" pip; }

# The wheel holds code from these packages, so it carries their licences.
collect_licences() {
  local package record
  rm -rf "$WHEEL_TOOLS/licences"
  mkdir -p "$WHEEL_TOOLS"/licences/{stb,nanobind}
  cp -r "$WHEEL_TOOLS/share/licenses/gcc-libs" "$WHEEL_TOOLS/licences/gcc"
  find build/venv -path '*/nanobind-*.dist-info/*LICENSE' -exec cp {} "$WHEEL_TOOLS/licences/nanobind" \;
  cp /usr/share/doc/libstb-dev/copyright "$WHEEL_TOOLS/licences/stb" || echo "note: stb's licence was not found" >&2
  for package in cli11 cuda-cccl_linux-64 cuda-cudart-static_linux-64 libhwy libjpeg-turbo libpng yaml-cpp-static zlib; do
    record=$(echo "$WHEEL_TOOLS/conda-meta/$package"-[0-9]*.json)
    cp -r "$(sed -n 's/.*"extracted_package_dir": "\(.*\)".*/\1/p' "$record")/info/licenses" "$WHEEL_TOOLS/licences/$package"
  done
}

# build_wheel PYTHON_VERSION. All versions share one build folder, so only the first compiles the library.
build_wheel() {
  local compiler=$WHEEL_TOOLS/bin/x86_64-conda-linux-gnu-g++ python=$PWD/build/conda/python$1/bin/python
  local options=(-GNinja -DCMAKE_{CXX,CUDA_HOST}_COMPILER="$compiler" -DCMAKE_CUDA_COMPILER="$WHEEL_TOOLS/bin/nvcc"
    -DFSMI_CUDA=ON -DCMAKE_CUDA_FLAGS=-Wno-deprecated-gpu-targets -DFSMI_WERROR="${FSMI_WERROR:-OFF}"
    -DCMAKE_{CXX,CUDA}_COMPILER_LAUNCHER=ccache -DCMAKE_PROJECT_fsmi_INCLUDE="$PWD/cmake/manylinux/Project.cmake")
  need_conda_python "$1"
  "$python" -m pip install --quiet --disable-pip-version-check --root-user-action=ignore "scikit-build-core>=0.10" "nanobind>=2.2"
  rm -rf build/manylinux/{unrepaired,CMakeCache.txt}
  PATH=$WHEEL_TOOLS/bin:$PATH CMAKE_PREFIX_PATH=$WHEEL_TOOLS FSMI_WHEEL_TOOLS=$WHEEL_TOOLS CMAKE_BUILD_PARALLEL_LEVEL=$JOBS \
    CUDAARCHS='60;70-real;75-real;80-real;90-real;100-real;120-real' PYTHONPATH='' \
    "$python" -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir build/manylinux/unrepaired . \
    -Cbuild-dir=build/manylinux -Cwheel.py-api="cp${STABLE_PYTHON/./}" "${options[@]/#/-Ccmake.args=}"
  PATH=$PWD/build/venv/bin:$PATH AUDITWHEEL_LD_LIBRARY_PATH=$WHEEL_TOOLS/lib \
    auditwheel repair --plat manylinux_2_17_x86_64 --wheel-dir dist build/manylinux/unrepaired/*.whl
}

# build_wheels [PYTHON_VERSION...]
build_wheels() {
  (($#)) || set -- 3.9 3.10 3.11 "$STABLE_PYTHON"
  need cmake ninja-build ccache libstb-dev
  need_python auditwheel patchelf
  need_conda "$WHEEL_TOOLS" gxx_impl_linux-64=12 sysroot_linux-64=2.17 \
    cuda-{nvcc-tools,nvcc-impl,cudart-dev,cudart-static,cccl,version}=12.9 \
    libpng zlib libjpeg-turbo yaml-cpp-static=0.8.0 libhwy=1.1.0 cli11=2.3.2
  collect_licences
  local version
  for version; do step "building the wheel for Python $version" build_wheel "$version"; done
}
