#pragma once

#include "storage/db/store.hpp"

namespace xics::test {

// Every cell of every feature. It is compiled into the released box too, so that the two can be compared as text.
inline std::string shown_values_of(Store& store) {
  std::string text;
  Snapshot snapshot = store.read();
  for (const LayerSummary& each : snapshot.layers())
    snapshot.scan(each.layer, {.show = Query::Show::both}, [&](Feature&& feature) {
      for (const Cell& shown : feature.cells)
        text += each.layer.id + ' ' + feature.id.text() + ' ' + shown.name + ' ' + shown.value.canonical() + '\n';
      return true;
    });
  return text;
}

}  // namespace xics::test
