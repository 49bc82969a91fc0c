# Shared by the scripts: installs packages and builds. All messages go to standard error.
# shellcheck shell=bash

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

build_packages=(g++ cmake ninja-build pkg-config libboost-dev libfftw3-dev libhwy-dev libtbb-dev
  libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libfmt-dev libfast-float-dev
  libhowardhinnant-date-dev zlib1g-dev)

say() { echo "crossq: $*" >&2; }

# Installs those of the Debian packages that are missing.
need_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    say "this is not Debian or Ubuntu, so nothing is installed. You need the equivalents of: $*"
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      say "sudo is missing. As root, run: apt-get install ${missing[*]}"
      exit 2
    fi
    as_root=(sudo)
  fi
  say "installing ${missing[*]}${as_root[*]:+ (through sudo)}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  # One unreachable third-party source fails the update, yet need not stop the install.
  "${apt[@]}" update >&2 </dev/null || say "apt-get update failed; trying the lists at hand"
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# configure PRESET [CMAKE OPTION...]
configure() {
  local cache=$root/build/$1/CMakeCache.txt
  # CMake refuses a cache that was made before the checkout moved.
  if [[ -f $cache ]] && ! is_configured "$1"; then rm "$cache"; fi
  (cd "$root" && cmake --log-level=WARNING --preset "$@") >&2 </dev/null
}

is_configured() {
  [[ -f $root/build/$1/build.ninja ]] &&
    grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$root/build/$1/CMakeCache.txt" 2>/dev/null
}

cores() { getconf _NPROCESSORS_ONLN; }

# build PRESET [TARGET...]
build() { ninja -C "$root/build/$1" -j "$(cores)" "${@:2}" >&2 </dev/null; }

# need_venv FOLDER REQUIREMENTS: a virtual environment with those packages, remade when they change.
need_venv() {
  if cmp -s "$2" "$1/requirements.txt" && "$1/bin/pip" --version >/dev/null 2>&1; then return; fi
  say "installing the Python packages of ${2#"$root/"} into ${1#"$root/"}"
  python3 -m venv --clear "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --no-compile -r "$2" >&2 </dev/null
  cp "$2" "$1/requirements.txt"
}
