# Sourced by the other scripts. Moves to the project's root.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Tools and results that outlive a checkout.
export SNPICE_DEV_CACHE="${SNPICE_DEV_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/snpice-dev}"
venv="$SNPICE_DEV_CACHE/venv"
export SNPICE_PYTHON="$venv/bin/python"
export SNPICE_JOBS="${SNPICE_JOBS:-$(nproc)}"

# With these, ccache serves a checkout in any folder.
export CCACHE_BASEDIR="$PWD" CCACHE_NOHASHDIR=1

# configure FOLDER [MESON OPTIONS]: sets up a build folder, unless it already has these options.
configure() {
  local folder=$1 again=()
  shift
  if [[ -f $folder/build.ninja ]]; then
    [[ -f $folder/options && $(<"$folder/options") == "$*" ]] && return
    meson setup --reconfigure "$folder" >/dev/null # It may not know the newest options yet.
    again=(--reconfigure)
  fi
  meson setup "${again[@]}" "$folder" "$@"
  echo "$*" >"$folder/options"
}

# Sources that are compiled together instantiate Eigen's templates once, which halves a first build.
unity_options=(-Dunity=on -Dunity_size=48)

# The developers' build has the tests, and there a warning is an error.
configure_for_development() {
  configure build -Dtests=true -Dwerror=true -Dportable=false "${unity_options[@]}" \
    -Dpython="$SNPICE_PYTHON"
}

# The demo and the archives.
# shellcheck disable=SC2034
portable_options=(-Dportable=true "${unity_options[@]}")
