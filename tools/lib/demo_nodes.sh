# shellcheck shell=bash
# Runs nodes on loopback for tools/demo. They and their data go when the script exits.

work=$(mktemp -d -t xics-demo.XXXXXX)
declare -A url listen token
pids=()

stop_nodes() {
  if ((${#pids[@]} > 0)); then
    kill "${pids[@]}" 2>/dev/null || true
    wait "${pids[@]}" 2>/dev/null || true
  fi
  rm -rf "$work"
}
trap stop_nodes EXIT
trap 'exit 0' INT TERM

say() { printf '\n%s\n' "$*"; }

fail() {
  echo "The demo failed: $*" >&2
  tail -n 5 "$work"/*.log >&2
  exit 1
}

# eventually WHAT COMMAND...
eventually() {
  local give_up=$((SECONDS + 300))
  until "${@:2}"; do
    ((SECONDS < give_up)) || fail "gave up waiting for $1"
    sleep 0.05
  done
}

# api NODE METHOD PATH [JSON [TOKEN]]
api() {
  curl -sS --fail-with-body --noproxy '*' -X "$2" -H "Authorization: Bearer ${5:-${token[$1]}}" ${4:+--json "$4"} "${url[$1]}$3"
}

start_nodes() {
  local node status
  "$XICS" fleet new "$work/fleet.key" 2>/dev/null
  for node in "$@"; do
    "$XICS" init --data "$work/$node" --name "$node" --fleet "$work/fleet.key" 2>"$work/$node.log" || fail "cannot make $node"
    "$XICS" serve --data "$work/$node" --http 127.0.0.1:0 --listen 127.0.0.1:0 2>"$work/$node.log" &
    pids+=($!)
    eventually "$node to start" grep -q 'serves http' "$work/$node.log"
    status=$("$XICS" status --data "$work/$node" --json)
    url[$node]=http://$(jq -r .addresses.http <<<"$status")
    listen[$node]=$(jq -r .addresses.listen <<<"$status")
    token[$node]=$("$XICS" token --data "$work/$node")
    echo "   $node is at ${url[$node]}"
  done
}

link() { "$XICS" peer add "${listen[$2]}" --data "$work/$1"; }
unlink() { "$XICS" peer remove "${listen[$2]}" --data "$work/$1"; }

have_one_digest() {
  local node
  [[ $(for node in "$@"; do api "$node" GET /api/status | jq -r .digest; done | sort -u | wc -l) == 1 ]]
}

until_agreed() {
  eventually "$* to agree" have_one_digest "$@"
  echo "   In step: $*"
}

have_basemap() {
  local node
  for node in "$@"; do [[ $(api "$node" GET /api/basemaps | jq '.basemaps | length') == 1 ]] || return 1; done
}

# token_of NODE AUTHOR signs in with the account that was made on the post alone.
token_of() {
  api "$1" POST /api/session "{\"account\": \"demo\", \"password\": \"${password:?}\", \"name\": \"$2\"}" | jq -r .token
}

# edit_as NODE AUTHOR ITEM PROPERTIES
edit_as() {
  api "$1" PATCH "$3" "{\"properties\": $4}" "$(token_of "$1" "$2")" >/dev/null
  echo "   $2 on $1: $(jq -c . <<<"$4")"
}

# drive UNIT LON,LAT... gives the unit's tablet a track on the post, with five minutes between places.
drive() {
  local session place time minutes=$((5 * ($# - 1)))
  session=$(token_of post "$1")
  for place in "${@:2}"; do
    time=$(date -u -d "$minutes minutes ago" +%FT%TZ)
    api post PUT /api/live/devices/tablet-1/position "{\"coordinates\": [$place], \"time\": \"$time\"}" "$session" >/dev/null
    minutes=$((minutes - 5))
  done
}
