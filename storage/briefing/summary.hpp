#pragma once

#include "storage/briefing/tally.hpp"
#include "storage/edit/cells.hpp"

// The situation summary of docs/command-post/briefings.md. `held` is all that the node holds.
namespace xics {

constexpr std::string_view trapped_term = "sum search_rescue.victims where status!=活動完了|活動対象外・不要";

// By name: trapped, missing, rescued and the rest, in the order in which they are shown.
using Figures = std::vector<std::pair<std::string, Tally::Answer>>;
Figures figures_of(Reader& reader, Mode mode, std::optional<Stamp> at = {});

struct Summary {
  struct Since {
    bool is_briefing = false;
    Stamp time = 0;
    std::string author{};
    std::map<std::string, Value> figures{};
  };
  struct LayerNews {
    std::uint64_t added = 0;
    std::uint64_t changed = 0;
    std::uint64_t deleted = 0;
  };
  // A box's latest edit that has reached this one.
  struct Source {
    std::string name;
    Stamp time = 0;
    std::string author;
  };

  Figures figures;
  // The last briefing, or the incident's opening if that is later.
  std::optional<Since> since;
  // What has arrived since, whenever it was written.
  std::map<std::string, LayerNews> news;
  std::map<NodeId, Source> sources;
};
Summary summarise(Reader& reader, Mode mode, const Holdings& held);

// The next summary is compared with this moment.
Uuid record_briefing(Transaction& transaction, Mode mode, const Actor& actor, const Holdings& held);

}  // namespace xics
