#include "daemon/exchange/list_writer.hpp"

#include <algorithm>
#include <set>

#include "daemon/exchange/file_date.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/lists/dating.hpp"
#include "storage/lists/places.hpp"

namespace xics {
namespace {

using By = RowConverter::Naming::By;

std::vector<std::string> cells_of(const SourceInfo& info, const Matching& matching) {
  std::vector<std::string> names;
  names.reserve(matching.fields.size() + 1);
  for (const std::size_t field : matching.fields) names.push_back(matching.layer.fields[field].name);
  if (info.has_positions) names.emplace_back(cell::geometry);
  std::ranges::sort(names);
  return names;
}

std::string content_of(const File& file, const ImportRequest& request) {
  Sha256 hash;
  copy_stream(file.source(), [&](std::string_view piece) { hash.add(piece); });
  hash.add(request.reading.sheet);
  for (const auto& [place, cells] : request.reading.cells)
    for (const auto& [column, text] : cells) hash.add(fmt::format("\n{}\n{}\n{}", place, column, text));
  return to_hex(view_of(hash.finish()).substr(0, 16));
}

std::optional<ForeignFeature::Cell> closing_cell_of(const Layer& layer) {
  for (const Field& field : layer.fields)
    for (const char* closed : {"閉鎖", "解除", "規制解除"})
      if (field.has_choice(closed)) return ForeignFeature::Cell{field.name, closed};
  return std::nullopt;
}

bool lacks(const ListImport& list, Uuid row) { return list.absent && std::ranges::binary_search(*list.absent, row); }

std::string name_of_list(const ListImport& list) { return list.name.empty() ? "the last one" : shown(list.name); }

// A blank is the list's word too, but for a position, which it may simply not know.
std::size_t drop_cells_of(const ListImport& newer, ForeignFeature& row, const Feature& feature) {
  return std::erase_if(row.cells, [&](const ForeignFeature::Cell& each) {
    const Value& held = feature.value(each.name);
    return std::ranges::binary_search(newer.cells, each.name) && !held.same_as(each.value) &&
           (each.name != cell::geometry || !held.is_null());
  });
}

std::string left_rows_warning(const ImportReport& report) {
  constexpr std::size_t most_named = 20;
  std::vector<std::string> names;
  for (const LeftRow& row : report.left)
    if (names.size() < most_named) names.push_back(row.name.empty() ? row.id.text() : shown(row.name));
  if (report.left.size() > most_named) names.emplace_back("…");
  const char* outcome = report.left_became == LeftRows::close    ? "Closed"
                        : report.left_became == LeftRows::remove ? "Removed"
                        : report.rejected > 0
                            ? "Kept, since they may be the rejected rows"
                            : "Kept; to change that, import it again with --left close or --left remove";
  return fmt::format("{} left this list: {}. {}", counted(report.left.size(), "feature"), joined(names, ", "), outcome);
}

}  // namespace

ListWriter::ListWriter(Node& node, const File& file, const SourceInfo& info, const Matching& matching,
                       const ImportRequest& request, const Survey& survey, const LayerKey& key)
    : layer_{matching.layer},
      request_{request},
      survey_{survey},
      zone_offset_{node.zone_offset},
      sound_time_{node.store.sound_time()},
      actor_{node.actor(request.user)},
      file_{info.author.empty() ? actor_.author : info.author, info.date, actor_.now, survey.named_by == By::key},
      list_{.id = Uuid::random(),
            .layer = key,
            .series = survey.series,
            .name = request.name,
            .imported = actor_.now,
            .cells = cells_of(info, matching)},
      closing_{closing_cell_of(layer_)},
      warnings_{survey.warnings} {
  if (request.left != LeftRows::keep && info.rows == 0)
    fail(Errc::invalid, "it has no rows, so nothing tells whose list it is, and nothing was closed or removed");
  if (request.left != LeftRows::keep && !file_.keyed)
    ask_for("key", "--left needs a list whose rows are told apart by --key");
  if (request.left == LeftRows::close && !closing_)
    ask_for("left", "the layer {} has no status that says closed; give --left remove", layer_.id);
  date(info);
  Snapshot snapshot = node.store.read();
  file_.resets = &resets_.emplace(snapshot, key.mode);
  if (survey.named_by == By::content || survey.has_stamps) return;

  const std::vector<ListImport> imports = list_imports(snapshot, key);
  series_.emplace(imports, survey.series);
  if (survey.named_by == By::id && !info.date && survey.has_known_rows && request.source.empty()) {
    returned_.emplace(snapshot, key, info.format);
    // Another system's list has the columns that it had before.
    const bool could_be_ours = returned_->was_exported_here() && matching.fields.size() >= layer_.fields.size();
    if (survey.continues_series && series_->newest()->cells == list_.cells && !could_be_ours)
      returned_.reset();
    else
      series_.reset();
  }
  if (!series_) return;
  list_.content = content_of(file, request);
  list_.resets = resets_->resets();
  standing_ = series_->place(list_, request.newest, node.store.holdings());
  file_.series = &*series_;
  file_.older = standing_ == Series::Standing::older;
  const ListImport* newest = series_->newest();
  if (file_.keyed) {
    overlaps_.emplace(imports, list_, standing_ == Series::Standing::repeat ? newest : nullptr, request.newest);
    if (!overlaps_->written().empty()) file_.overlapping = &overlaps_->written();
  }
  if (!file_.older && !request.newest && newest != nullptr && list_.dating == ListImport::Dating::stated &&
      is_dated_before(list_, *newest))
    warnings_.push_back(
        fmt::format("this list is older than {}, and replaces it, since the map has been reset", shown(newest->name)));
  if (file_.older)
    warnings_.push_back(fmt::format("this list is older than {}, whose values stay. If it is the newest, give --newest",
                                    name_of_list(*newest)));
}

void ListWriter::date(const SourceInfo& info) {
  const std::optional<Stamp> stated = info.date ? info.date : date_in_name(request_.name, zone_offset_, actor_.now);
  const auto is_ahead = [&](Stamp time) { return sound_time_ && time > *sound_time_ + day_ms; };
  list_.time = actor_.now;
  if (stated && is_ahead(*stated)) {
    warnings_.push_back(fmt::format("its date {} is {} ahead of this box's time, and was ignored", format_time(*stated),
                                    format_span(*stated - actor_.now)));
    file_.date.reset();
    // It follows the lists that are known here, and any list that comes after it is newer.
    list_.time = 0;
  } else if (stated) {
    list_.dating = ListImport::Dating::stated;
    list_.time = *stated;
  } else if (request_.modified && !is_ahead(*request_.modified)) {
    list_.dating = ListImport::Dating::modified;
    list_.time = *request_.modified;
  }
  if (request_.newest) file_.date.reset();
}

// A list with no status column cannot say that a row which it brings back is open again.
void ListWriter::note_if_still_closed(Reader& reader, const ForeignFeature& row) {
  const ListImport* before = series_ && closing_ && !file_.older ? series_->newest() : nullptr;
  if (before == nullptr || !before->absent || !std::ranges::binary_search(*before->absent, row.id) ||
      std::ranges::count(list_.cells, closing_->name) > 0)
    return;
  if (const auto feature = reader.find(list_.layer, row.id);
      feature && feature->value(closing_->name).same_as(closing_->value))
    still_closed_.push_back(shown(PlaceJudge{layer_}.name_of(*feature)));
}

Uuid ListWriter::id_of(const ForeignFeature& row) const {
  const auto known = survey_.known_as.find(row.id);
  return known != survey_.known_as.end() ? known->second : row.id;
}

// Takes out of the row what newer lists speak of. Returns false if one of them has removed it.
bool ListWriter::yield_to_newer_lists(Reader& reader, ForeignFeature& row) {
  const auto newer = overlaps_ ? overlaps_->newer_lists(reader, row.id) : std::vector<const ListImport*>{};
  // A file with a date of its own adds to the past, where its values hide nothing.
  const bool is_superseded = file_.older && !file_.date && !lacks(*series_->newest(), row.id) &&
                             !reader.revision_ids(list_.layer, row.id).common(series_->lineage()).empty();
  const auto feature = is_superseded || !newer.empty() ? reader.find(list_.layer, row.id) : std::nullopt;
  if (!feature) return true;
  if (is_superseded) drop_cells_of(*series_->newest(), row, *feature);
  std::size_t differing = 0;
  for (const ListImport* list : newer) {
    if (!lacks(*list, row.id)) differing += drop_cells_of(*list, row, *feature);
    if (differing > 0 && outdated_by_.empty()) outdated_by_ = name_of_list(*list);
  }
  if (differing > 0) ++outdated_rows_;
  return newer.empty() || !feature->deleted();
}

Imported ListWriter::merge(Transaction& transaction, ForeignFeature row) {
  row.id = id_of(row);
  if (series_ && series_->newest() != nullptr) listed_.push_back(row.id);
  note_if_still_closed(transaction, row);
  if (const auto outcome = returned_ ? returned_->merge(transaction, layer_, row, actor_) : std::nullopt)
    return *outcome;
  if (!yield_to_newer_lists(transaction, row)) return Imported::unchanged;
  return merge_foreign(transaction, list_.layer, layer_, file_, std::move(row), &findings_);
}

void ListWriter::find_left_rows(Reader& reader) {
  constexpr std::size_t most_noted = 5000;
  left_.emplace();
  if (!series_ || file_.older) return;
  std::ranges::sort(listed_);
  std::set<Uuid> absent;
  for (const IdSet* written : {&series_->lineage(), &series_->stale()})
    for (const auto& [writer, seqs] : *written)
      reader.scan_revisions(writer, seqs, [&](Revision&& revision, bool) {
        if (!std::ranges::binary_search(listed_, revision.feature)) absent.insert(revision.feature);
        return true;
      });
  if (absent.size() <= most_noted) list_.absent.emplace(absent.begin(), absent.end());
  if (!file_.keyed) return;
  const PlaceJudge places{layer_};
  for (const Uuid id : absent) {
    if (std::ranges::any_of(overlaps_->newer_lists(reader, id), [&](const auto* list) { return !lacks(*list, id); }))
      continue;
    const auto feature = reader.find(list_.layer, id);
    const bool is_closed = feature && closing_ && feature->value(closing_->name).same_as(closing_->value);
    if (feature && !feature->deleted() && (!is_closed || request_.left == LeftRows::remove))
      left_->push_back({id, places.name_of(*feature)});
  }
}

bool ListWriter::settle_left_row(Transaction& transaction, bool rows_were_rejected) {
  if (!left_) find_left_rows(transaction);
  // A rejected row has not left.
  if (request_.left == LeftRows::keep || rows_were_rejected || left_settled_ == left_->size()) return false;
  ForeignFile now = file_;
  now.date.reset();
  const ForeignFeature::Cell change = request_.left == LeftRows::close
                                          ? *closing_
                                          : ForeignFeature::Cell{std::string{cell::deleted}, format_time(actor_.now)};
  merge_foreign(transaction, list_.layer, layer_, now, {(*left_)[left_settled_++].id, {change}});
  return true;
}

void ListWriter::note_written(Transaction& transaction) {
  list_.wrote.add(
      transaction.added().revisions().where([&](WriterId id) { return transaction.writer(id)->layer == list_.layer; }));
}

void ListWriter::record(Transaction& transaction) {
  note_written(transaction);
  if (!series_ || (list_.wrote.empty() && (standing_ != Series::Standing::newest || !survey_.has_known_rows))) return;
  list_.wrote.add(findings_.adopted);
  record_list_import(transaction, list_, actor_);
}

void ListWriter::report_to(ImportReport& report, std::vector<std::string>& warnings) const {
  warnings.insert(warnings.end(), warnings_.begin(), warnings_.end());
  if (outdated_rows_ > 0 && !file_.older)
    warnings.push_back(
        fmt::format("for {}, this list is older than {}, whose values stay. If it is the newest, give --newest",
                    counted(outdated_rows_, "feature"), outdated_by_));
  if (!still_closed_.empty())
    warnings.push_back(fmt::format("{} came back to this list, and stayed closed (first: {})",
                                   counted(still_closed_.size(), "feature"), still_closed_[0]));
  if (findings_.first_deleted)
    warnings.push_back(fmt::format("{} had been deleted by someone, and did not come back (first: {})",
                                   counted(findings_.deleted, "feature"), findings_.first_deleted->text()));
  if (returned_ && returned_->kept().cells > 0)
    warnings.push_back(fmt::format("{} had changed since this file was exported, and kept the newer value (first: {})",
                                   counted(returned_->kept().cells, "cell"), returned_->kept().first));
  if (returned_ && returned_->put_back().cells > 0)
    warnings.push_back(fmt::format("{} went back to an earlier value (first: {})",
                                   counted(returned_->put_back().cells, "cell"), returned_->put_back().first));
  if (!left_ || left_->empty()) return;
  report.left = *left_;
  report.left_became = left_settled_ > 0 ? request_.left : LeftRows::keep;
  warnings.push_back(left_rows_warning(report));
}

}  // namespace xics
