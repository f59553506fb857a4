# shellcheck shell=bash
# shellcheck disable=SC2034  # The variables are for the scripts that source this file.
source tools/lib/packages.sh

# Sets architecture, preset, shlibs and, for ARM, sysroot and qemu. Installs the compiler and makes the sysroot.
choose_architecture() {
  local compiler
  architecture=$1
  need_debian "$0"
  if [[ $architecture == "$(dpkg --print-architecture)" ]]; then
    preset=release
    need_packages "${build_packages[@]}"
    # The first match counts, and a cross compiler's or a 32-bit C library has the same name as ours.
    shlibs=(/var/lib/dpkg/info/*:"$architecture".shlibs /var/lib/dpkg/info/*.shlibs)
    return
  fi
  case $architecture in
    arm64) compiler=g++-aarch64-linux-gnu qemu=qemu-aarch64 ;;
    armhf) compiler=g++-arm-linux-gnueabihf qemu=qemu-arm ;;
    *) sed -n '2,3s/^# //p' "$0" >&2 && exit 2 ;;
  esac
  need_packages "$compiler" qemu-user
  preset=$architecture
  sysroot=$PWD/build/sysroot-$architecture
  cross/sysroot "$architecture"
  shlibs=("$sysroot"/shlibs/*.shlibs)
}

# Such as 1.2.3+debian13. A package runs only on the release whose libraries it was linked to, and this way the next
# release's counts as an upgrade.
package_version() {
  local release
  release=$(os_release VERSION_ID)
  echo "$(sed -n 's/^project(xics VERSION \([0-9.]*\).*/\1/p' CMakeLists.txt)+debian${release:-$(os_release VERSION_CODENAME)}"
}
