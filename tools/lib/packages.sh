# shellcheck shell=bash
# The Debian 12 packages that each job needs, and the function that installs those that are missing.
# shellcheck disable=SC2034  # The lists are used by the scripts that source this file.

build_packages=(
  g++ cmake ninja-build ccache pkg-config
  libboost1.81-dev libsqlite3-dev libsqlite3-mod-spatialite libzip-dev libsodium-dev libzstd-dev zlib1g-dev
  nlohmann-json3-dev libsimdjson-dev libcli11-dev libtomlplusplus-dev libfmt-dev libgeographiclib-dev libutf8proc-dev
  libsystemd-dev libturbojpeg0-dev libexif-dev libpng-dev libwebp-dev libstb-dev doctest-dev
  libssl-dev libpq-dev libcurl4-gnutls-dev ca-certificates
  libgdal32 libseccomp-dev libexpat1-dev
)
demo_packages=(curl jq)
test_packages=("${demo_packages[@]}" gdal-bin sqlite3 faketime iproute2 nftables procps libjpeg-turbo-progs bsdutils
  unzip strace socat systemd man-db mount util-linux libreoffice-calc-nogui)
postgis_packages=(postgresql-15 postgresql-15-postgis-3 postgresql-15-postgis-3-scripts)
browser_packages=(chromium fonts-noto-cjk libnss3-tools openssl)
lint_packages=(git clang-format clang-tidy shellcheck)

need_packages() {
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "These packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing${as_root[*]:+ with sudo}: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends -o Dpkg::Use-Pty=0 "${missing[@]}" >&2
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
