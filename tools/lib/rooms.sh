# shellcheck shell=bash
# The rules of docs/developers/architecture.md about which folder may include which.

most_rooms=12

# Prints "FILE INCLUDED" for each include of one of our own headers.
own_includes() {
  grep -rEo --include='*.[ch]pp' --exclude-dir=node_modules '^#include "[^"]+"' daemon sync storage |
    sed -E 's/:#include "(.*)"/ \1/'
}

# Prints each fault on a line.
room_faults() {
  local rooms
  rooms=$(grep -v '^#' daemon/rooms.txt)
  (($(wc -l <<<"$rooms") <= most_rooms)) || echo "daemon/rooms.txt lists more than $most_rooms folders"
  comm -3 <(sort <<<"$rooms") <(find daemon -mindepth 1 -maxdepth 1 -type d -printf '%f\n' | sort) |
    sed -E 's|^\s*(.*)|daemon/\1 must be both a folder and a line of daemon/rooms.txt|'

  own_includes | awk -v order="$(tr '\n' ' ' <<<"$rooms")" '
    function height(path, parts) {
      if (split(path, parts, "/") == 2 && parts[1] == "daemon") return count + 1
      return parts[1] == "daemon" ? heights[parts[2]] : parts[1] == "sync" ? -1 : parts[1] == "storage" ? -2 : count + 2
    }
    BEGIN { count = split(order, names); for (i = 1; i <= count; i++) heights[names[i]] = count + 1 - i }
    $2 ~ /\.\./ || $2 !~ /\// { print $1 " must name " $2 " by its path from the root"; next }
    height($2) > height($1) { print $1 " includes " $2 ", which is above it" }
    $1 ~ /^daemon\/formats\// && $2 ~ /^storage\// && $2 !~ /^storage\/(base|model|catalogue|tiles)\// {
      print $1 " includes " $2 ", but a format knows no store"
    }
    $1 ~ /^daemon\/exchange\// && $2 ~ /^daemon\/formats\/.*\// && $2 !~ /^daemon\/formats\/common\// {
      print $1 " includes " $2 ", but knows formats only through their table"
    }
    $2 ~ /^daemon\/connectors\/.*\// && $1 != "daemon/serve/assembly.cpp" {
      split($2, parts, "/")
      if (index($1, "daemon/connectors/" parts[3] "/") != 1) print $1 " includes " $2 ", which only serve/assembly.cpp may"
    }'

  own_includes | sed -E 's|/[^/ ]+ | |; s|/[^/]+$||' | { tsort 2>&1 >/dev/null || true; } |
    sed -E 's/^tsort: .*loop:$/these folders include each other in a circle:/; s/^tsort:/ /'
  grep -rl '#include <boost/' storage sync | sed 's/$/ includes Boost, but only daemon has sockets/' || true
  grep -rlE --exclude-dir=node_modules '#include (<sqlite3|"storage/db/(sqlite|connection|layer_table))' daemon sync |
    sed 's/$/ includes SQLite, which only storage may/' || true
}
