# shellcheck shell=bash
# Makes and enters a minimal Debian system.
# shellcheck disable=SC2034  # The variables are for the scripts that source this file.
chroots=${XDG_CACHE_HOME:-$HOME/.cache}/xics/chroot

# A script runs itself again under this before it mounts anything. Every mount and process then ends with the script,
# and no mount is ever seen from outside, so deleting a chroot cannot reach into this machine's /dev.
unshared=(env XICS_UNSHARED=1 unshare --mount --propagation private --pid --kill-child --mount-proc)
is_unshared() { [[ $$ == 1 && -n ${XICS_UNSHARED:-} ]]; }

# sources_for RELEASE prints this machine's own Debian sources, as lines for that release.
sources_for() {
  local own uri suite
  own=$(os_release VERSION_CODENAME)
  # shellcheck disable=SC2016  # The fields are apt's.
  apt-get indextargets --format '$(REPO_URI) $(CODENAME)' 'Identifier: Packages' 'Origin: Debian' 'Component: main' |
    sort -u -k 2,2 | while read -r uri suite; do
    case $suite in "$own" | "$own-updates" | "$own-security") echo "deb $uri $1${suite#"$own"} main" ;; esac
  done
}

# make_system FOLDER RELEASE ARCHITECTURE
make_system() {
  local sources options=(--variant=minbase --architectures="$3" --mode=unshare)
  # Only fetched lists say whose each source is.
  apt-get update -qq
  sources=$(sources_for "$2")
  if [[ -z $sources ]]; then
    echo "None of this machine's apt sources is Debian's, so there is nothing to make a chroot from." >&2
    return 1
  fi
  [[ $sources != *https:* ]] || options+=(--include=ca-certificates)
  rm -rf --one-file-system "$1" "$1.partial"
  # Proxies and the like are how this machine reaches its sources.
  apt-config dump | grep -E '^Acquire::(https?::|Check-|Retries|Force)' >"$1.apt.conf" || true
  echo "Making a minimal Debian $2 for $3 in $1" >&2
  mmdebstrap --quiet "${options[@]}" --aptopt="$1.apt.conf" --skip=check/qemu "$2" "$1.partial" - <<<"$sources"
  # Packages would otherwise start their servers, on this machine's ports.
  printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$1.partial/usr/sbin/policy-rc.d"
  rm "$1.apt.conf"
  mv "$1.partial" "$1"
}

# carry_network_settings FOLDER gives it this machine's names, its own certificate authorities and npm's way out.
carry_network_settings() {
  local key value
  cp --remove-destination /etc/{hosts,resolv.conf} "$1/etc"
  [[ ! -d /usr/local/share/ca-certificates ]] || cp -rL /usr/local/share/ca-certificates "$1/usr/local/share"
  command -v npm >/dev/null || return 0
  for key in registry proxy https-proxy noproxy strict-ssl audit fund update-notifier cafile; do
    value=$(npm config get "$key")
    [[ -n $value && $value != null && $value != undefined ]] || continue
    if [[ $key == cafile ]]; then
      cp "$value" "$1/etc/npm-authorities.crt"
      value=/etc/npm-authorities.crt
    fi
    echo "$key=$value"
  done | install -m 600 /dev/stdin "$1/root/.npmrc"
}

# mount_system FOLDER
mount_system() {
  mount --bind "$1" "$1"
  mount --rbind /dev "$1/dev"
  mount --rbind /sys "$1/sys"
  mount -t proc proc "$1/proc"
  mount -t tmpfs -o mode=755 tmpfs "$1/run"
  mount -t tmpfs tmpfs "$1/dev/shm"
}

# in_user_namespace COMMAND... runs it in a new one, where every user is who they were, so that dpkg can give files away.
in_user_namespace() {
  local child map
  # Only a process outside can write such a map, and unshare would want it listed in /etc/subuid.
  unshare --user sh -c 'until grep -q . /proc/self/uid_map; do sleep 0.1; done; exec "$@"' - "$@" &
  child=$!
  # shellcheck disable=SC2064  # The trap outlives the variable.
  trap "kill -KILL $child 2>/dev/null || true" EXIT
  while [[ $(readlink "/proc/$child/ns/user") == "$(readlink /proc/self/ns/user)" ]]; do sleep 0.1; done
  for map in gid_map uid_map; do echo "0 0 65536" >"/proc/$child/$map"; done
  wait "$child"
  trap - EXIT
}
