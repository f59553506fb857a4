# shellcheck shell=bash
# Lists the releases of docs/developers/releases.md in `releases`, as "VERSION COMMIT", and builds each once into `cache`.
# Source it from the project's root, after packages.sh.

fail() {
  echo "$(basename "$0"): $*" >&2
  exit 1
}

# A program built on one system does not start on the next, and a home folder may outlive or be shared by several.
version=$(os_release VERSION_ID)
system=$(os_release ID)-${version:-rolling}-$(uname -m)
cache=$(realpath -m "${XDG_CACHE_HOME:-$HOME/.cache}/xics/$system")

# build_release COMMIT FOLDER leaves FOLDER/source, FOLDER/lib and FOLDER/bin. The last marks the end, and appears all at once.
build_release() {
  local commit=$1 folder=$2 gdal
  if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
    [[ $(git rev-parse --is-shallow-repository 2>/dev/null) != true ]] ||
      fail "this clone is shallow, and lacks the released commit $commit. Run: git fetch --unshallow"
    fail "the released commit $commit is not here. Run this in a git clone with the project's history"
  fi
  echo "Building the released commit in $folder, once." >&2
  rm -rf "$folder"
  mkdir -p "$folder/source"
  git archive "$commit" | tar -x -C "$folder/source"
  # Not by its own scripts: they name the packages, and its CMake files the GDAL, of the system that it was released on.
  gdal=$(PATH=$PATH:/sbin ldconfig -p | awk '$1 ~ /^libgdal\.so/ && !found { print $NF; found = 1 }')
  cmake -S "$folder/source" -B "$folder/build" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_UNITY_BUILD=ON -DXICS_TESTS=OFF -DXICS_WERROR=OFF -DCMAKE_POSITION_INDEPENDENT_CODE=ON \
    ${gdal:+"-DGDAL_LIBRARY=$gdal"} >&2
  cmake --build "$folder/build" --parallel "$(nproc)" --target xics >&2
  mkdir "$folder/lib"
  mv "$folder"/build/{sync,storage}/libxics_*.a "$folder/lib"
  sync --file-system "$folder"
  mv "$folder/build/bin" "$folder/bin"
  rm -rf "$folder/build"
}

# shellcheck disable=SC2016  # The backquotes are Markdown's.
mapfile -t releases < <(sed -nE 's/^\| ([0-9]+(\.[0-9]+)+) \| `([0-9a-f]{40})` \|.*/\1 \3/p' docs/developers/releases.md)
((${#releases[@]} == $(grep -cE '^\| *[0-9]+\.[0-9]' docs/developers/releases.md) && ${#releases[@]} > 0)) ||
  fail "each row of releases in docs/developers/releases.md must begin with a version and a whole commit hash"

# need_release COMMIT
need_release() {
  local folder=$cache/$1
  mkdir -p "$cache"
  (
    flock 9
    { [[ -d $folder/lib ]] && "$folder/bin/xics" --version &>/dev/null; } || build_release "$1" "$folder"
  ) 9>"$folder.lock"
}
