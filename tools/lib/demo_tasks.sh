# shellcheck shell=bash
# The part of tools/demo's story that is about tasks and search coverage.

tasks=/api/live/collections/task/items
areas=/api/live/collections/search_area/items
declare -A area

# as_unit NODE UNIT METHOD PATH JSON
as_unit() {
  local session
  session=$(api "$1" POST /api/session "{\"account\": \"$2\", \"password\": \"${password:?}\"}" | jq -r .token)
  api "$1" "$3" "$4" "$5" "$session"
}

# assign UNIT KIND LAYER ID NAME has the post issue a task, and prints its id.
assign() {
  as_unit post demo POST "$tasks" "$(jq -nc --arg unit "$1" --arg kind "$2" --arg about "$3/$4" --arg name "$5" \
    '{type: "Feature", geometry: null, properties: {$unit, $kind, $about, $name}}')" | jq -r .id
}

plan_search() {
  local unit name strip=0
  for unit in 第1小隊 第2小隊; do "$XICS" user add "$unit" --role editor --data "${work:?}/post" <<<"$password" 2>/dev/null; done
  for name in 西 中 東; do
    area[$name]=$(api post POST "$areas" "$(jq -nc --arg name "川沿い・$name" --argjson strip "$strip" '
      (140.886 + $strip * 0.003) as $west | (140.886 + ($strip + 1) * 0.003) as $east |
      {type: "Feature", properties: {$name}, geometry: {type: "Polygon",
        coordinates: [[[$west, 38.239], [$east, 38.239], [$east, 38.242], [$west, 38.242], [$west, 38.239]]]}}')" | jq -r .id)
    strip=$((strip + 1))
  done
  search_task=$(assign 第1小隊 捜索 search_area "${area[西]}" 川沿い・西)
  echo "   It divides the riverside into three search areas, and gives one to 第1小隊."
}

work_apart() {
  local name=河原沿いの住宅 id
  as_unit unit-1 第1小隊 PATCH "$tasks/$search_task" '{"properties": {"status": "完了"}}' >/dev/null
  as_unit unit-2 第2小隊 PATCH "$areas/${area[中]}" '{"properties": {"status": "捜索済"}}' >/dev/null
  id=$(api post GET /api/live/collections/search_rescue/items?limit=10000 |
    jq -r --arg name "$name" 'first(.features[] | select(.properties.address == $name)).id')
  assign 第2小隊 救助 search_rescue "$id" "$name" >/dev/null
  echo "   Meanwhile 第1小隊 finishes its search, 第2小隊 searches the next area, and the post gives 第2小隊 a case."
}

show_operation() {
  api post GET "$tasks" | jq -r '.features[].properties | "   \(.kind) \(.name): \(.unit), \(.status // "指示済")"'
  api post GET "$areas?detail=true" | jq -r '.features[] |
    "   \(.properties.name): \(.counts_as)\(.marks | map(" (\(.author) on \(.node))") | join(""))"'
  [[ $(api post GET "$areas?detail=true" | jq '[.features[] | select(.counts_as == "捜索済")] | length') == 2 ]] ||
    fail "both units' marks should count"
  [[ $(api unit-2 GET "$tasks" | jq .numberMatched) == 2 ]] || fail "unit-2 should have both tasks"
}
