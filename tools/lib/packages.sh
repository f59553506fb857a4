# shellcheck shell=bash
# The packages that each job needs, and the function that installs those that are missing.
# No name here has a release's version in it: apt.sh finds what this release calls each.
# shellcheck disable=SC2034  # The lists are used by the scripts that source this file.
source_root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/lib/apt.sh
source "$source_root/tools/lib/apt.sh"

build_packages=(
  g++ cmake ninja-build ccache pkg-config
  libboost-dev libsqlite3-dev libsqlite3-mod-spatialite libzip-dev libsodium-dev libzstd-dev zlib1g-dev
  nlohmann-json3-dev libsimdjson-dev libcli11-dev libtomlplusplus-dev libfmt-dev libgeographiclib-dev libutf8proc-dev
  libsystemd-dev libturbojpeg0-dev libexif-dev libpng-dev libwebp-dev libstb-dev doctest-dev
  libssl-dev libpq-dev libcurl4-gnutls-dev ca-certificates libexpat1-dev
  libgdal-dev libseccomp-dev
)
demo_packages=(curl jq)
test_packages=("${demo_packages[@]}" gdal-bin sqlite3 faketime iproute2 nftables procps libjpeg-turbo-progs bsdutils
  unzip strace socat systemd man-db mount util-linux libreoffice-calc-nogui gpsd gpsd-clients hostapd dnsmasq-base udhcpc
  nginx-light openssl)
postgis_packages=(postgresql-postgis)
browser_packages=(chromium fonts-noto-cjk libnss3-tools openssl)
other_browser_packages=(firefox-esr webkit2gtk-driver xvfb xauth)
lint_packages=(git clang-format clang-tidy shellcheck)

# The programs without which a script would stop at once, by package, for where dpkg cannot be asked.
declare -A program_of=([g++]=c++ [cmake]=cmake [ninja-build]=ninja [ccache]=ccache [pkg-config]=pkg-config [curl]=curl
  [jq]=jq [nodejs]=node [npm]=npm [git]=git [clang]=clang++ [mold]=mold)

# need_packages PACKAGE... calls apt only if one is missing.
need_packages() {
  local package missing=()
  for package in "$@"; do has_package "$package" || missing+=("$package"); done
  if ! is_debian; then
    ((${#missing[@]} == 0)) || say_what_is_needed "${missing[@]}"
    return
  fi
  ((${#missing[@]} == 0)) || install_packages "${missing[@]}" || return
  if [[ " $* " == *" libgdal-dev "* ]] && ! is_installed libgdal-dev; then need_gdal_headers; fi
}

# Only the user knows what another system calls these, or where they were put by hand. CMake checks the libraries.
say_what_is_needed() {
  local package absent=()
  {
    echo "These scripts install packages only on Debian, and this is $(os_release PRETTY_NAME)."
    echo "This step needs what Debian calls: $*"
    [[ " $* " != *" libboost-dev "* ]] || echo "Boost must be $boost_minimum or later."
    for package in "$@"; do
      [[ -z ${program_of[$package]:-} ]] || command -v "${program_of[$package]}" >/dev/null ||
        absent+=("${program_of[$package]}")
    done
    if ((${#absent[@]} > 0)); then
      echo "These programs are not on the PATH: ${absent[*]}. See docs/developers/building.md."
      return 1
    fi
    echo "Going on with what is here. See docs/developers/building.md."
  } >&2
}

# need_debian WHAT stops a job that is made of apt and dpkg.
need_debian() {
  is_debian && return
  echo "$1 works only on Debian, and this is $(os_release PRETTY_NAME). See docs/developers/building.md." >&2
  return 1
}

# Unpacks GDAL's headers into build/gdal, with a link to the installed library. daemon/formats/gdal/CMakeLists.txt looks there.
need_gdal_headers() {
  local folder=$source_root/build/gdal state=$source_root/build/apt-gdal library apt_options
  [[ ! -e $folder/libgdal.so ]] || return 0
  echo "Unpacking GDAL's headers into $folder, because libgdal-dev cannot be installed beside this Boost" >&2
  rm -rf "$folder"
  use_private_apt "$state" "$(dpkg --print-architecture)"
  unpack_gdal_headers "$state" "$folder"
  library=$(dpkg-deb --field "$state"/libgdal-dev_*.deb Depends | grep -oE 'libgdal[0-9][^ ,]*')
  rm -rf "$state"
  need_packages "$library"
  ln -s "$(dpkg --listfiles "$library" | grep -E '/libgdal\.so\.[0-9]+$')" "$folder/libgdal.so"
}

# Any Node from 18 on will do, so one that is already there is left alone.
need_node() {
  if ! command -v node >/dev/null || ! command -v npm >/dev/null; then need_packages nodejs npm; fi
}

# need_npm_packages FOLDER installs what its lock file names, unless that has been done since the file changed.
need_npm_packages() {
  need_node
  [[ $1/node_modules/.package-lock.json -nt $1/package-lock.json ]] ||
    (cd "$1" && npm ci --ignore-scripts --include=dev --loglevel=error >&2)
}
