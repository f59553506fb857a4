# shellcheck shell=bash
# What dpkg and apt know: which packages are here, and what this release calls those that are not.
#
# Two names stand for more than one package. Where libboost-dev is too old, it stands for the newest Boost on offer.
# libgdal-dev depends on the old one, which conflicts with that, so it then stands for GDAL's library alone.
boost_minimum=1.81

# os_release FIELD
os_release() {
  # shellcheck disable=SC1091  # It is the system's.
  (PRETTY_NAME=$(uname -s) && { [[ ! -r /etc/os-release ]] || source /etc/os-release; } && echo "${!1:-}")
}

# Raspberry Pi OS calls itself debian on 64 bits, and raspbian on 32.
is_debian() { [[ $(os_release ID) =~ ^(debian|raspbian)$ ]] && command -v apt-get >/dev/null; }

# installed_versions PATTERN
installed_versions() {
  dpkg-query -W -f '${db:Status-Status} ${Version}\n' "$1" 2>/dev/null | sed -n 's/^installed //p' || true
}
is_installed() { [[ -n $(installed_versions "$1") ]]; }
is_new_enough_boost() { [[ -n $1 ]] && dpkg --compare-versions "$1" ge "$boost_minimum"; }

has_package() {
  case $1 in
    libboost-dev) is_new_enough_boost "$(installed_versions 'libboost[0-9]*[0-9]-dev' | sort -V | tail -n 1)" ;;
    libgdal-dev) is_installed "$1" || { has_package libboost-dev && ! is_installed libboost-dev && is_installed 'libgdal[0-9]*'; } ;;
    *) is_installed "$1" ;;
  esac
}

# The options that make apt use other lists than the system's. use_private_apt sets them.
apt_options=()

offered_version() { LC_ALL=C apt-cache "${apt_options[@]}" policy "$1" | sed -n 's/^ *Candidate: \([0-9].*\)/\1/p'; }

boost_package() {
  local name
  for name in libboost-dev $(apt-cache "${apt_options[@]}" pkgnames libboost | grep -E '^libboost[0-9.]+-dev$' | sort -rV); do
    if is_new_enough_boost "$(offered_version "$name")"; then
      echo "$name"
      return
    fi
  done
  echo "xics needs Boost $boost_minimum or later, and apt offers none on $(os_release PRETTY_NAME)." >&2
  return 1
}

# A Boost that the user has chosen stays, though it is not the release's default.
uses_default_boost() {
  if has_package libboost-dev; then is_installed libboost-dev; else [[ $(boost_package) == libboost-dev ]]; fi
}

gdal_library_package() {
  LC_ALL=C apt-cache "${apt_options[@]}" depends --important libgdal-dev | grep -oE 'libgdal[0-9].*' ||
    { echo "apt offers no libgdal-dev on $(os_release PRETTY_NAME)." >&2 && return 1; }
}

# name_here PACKAGE prints the package to install for it. apt's lists must have been fetched.
name_here() {
  case $1 in
    libboost-dev) boost_package ;;
    libgdal-dev) if uses_default_boost; then echo "$1"; else gdal_library_package; fi ;;
    *) echo "$1" ;;
  esac
}

install_packages() {
  local package names=() as_root=() apt_options=()
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      for package in "$@"; do names+=("$(name_here "$package" 2>/dev/null || echo "$package")"); done
      echo "These packages are missing, and there is no sudo. As root, run: apt-get update && apt-get install ${names[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing${as_root[*]:+ with sudo}: $*" >&2
  "${as_root[@]}" apt-get update -qq >&2 || return
  for package in "$@"; do names+=("$(name_here "$package")") || return; done
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends -o Dpkg::Use-Pty=0 -o DPkg::Lock::Timeout=600 "${names[@]}" >&2
}

# use_private_apt FOLDER ARCHITECTURE fetches lists for an apt that has nothing installed, and needs no root.
use_private_apt() {
  mkdir -p "$1/lists/partial" "$1/archives/partial"
  touch "$1/status"
  apt_options=(-o "Dir::State=$1" -o "Dir::State::status=$1/status" -o "Dir::Cache=$1" -o "APT::Architecture=$2"
    -o "APT::Architectures::=$2" -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=true)
  apt-get -qq "${apt_options[@]}" update >&2
}

# unpack_gdal_headers APT_FOLDER TARGET takes usr/include from libgdal-dev, and none of what that depends on.
unpack_gdal_headers() {
  (cd "$1" && apt-get -qq "${apt_options[@]}" download libgdal-dev >&2)
  mkdir -p "$2"
  dpkg-deb --fsys-tarfile "$1"/libgdal-dev_*.deb | tar --extract --no-same-owner --directory "$2" ./usr/include
}
