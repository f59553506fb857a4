#include "tests/fuzz/targets.hpp"

#include "daemon/exchange/row_converter.hpp"
#include "daemon/formats/common/lists/table_source.hpp"
#include "daemon/formats/formats.hpp"
#include "daemon/formats/ods/ods.hpp"
#include "daemon/formats/xls/xls.hpp"
#include "daemon/formats/xlsx/read_sheets.hpp"
#include "daemon/formats/xlsx/template.hpp"
#include "daemon/work/reports/placeholders.hpp"
#include "storage/base/error.hpp"
#include "sync/bundle/bundle.hpp"
#include "sync/bundle/envelope.hpp"
#include "sync/protocol/engine.hpp"
#include "sync/secure/beacon.hpp"
#include "sync/sip4d/validate.hpp"
#include "tests/support/box.hpp"

namespace xics::test {
namespace {

// An input is several pieces with this between them.
std::vector<std::string_view> pieces_of(std::string_view input) {
  constexpr std::string_view separator = "\n--\n";
  std::vector<std::string_view> pieces;
  for (std::size_t end = 0; (end = input.find(separator)) != std::string_view::npos;
       input.remove_prefix(end + separator.size()))
    pieces.push_back(input.substr(0, end));
  pieces.push_back(input);
  return pieces;
}

bool accepted(const std::function<void()>& job) { return error_of(job) == "no error"; }

// One with something to send. It is replaced now and then, since inputs leave things in it, and checked first.
TestBox& used_box() {
  static std::unique_ptr<TestBox> box;
  static unsigned uses = 0;
  if (uses++ % 64 != 0) return *box;
  if (box) box->describe();
  box = std::make_unique<TestBox>("box", 1);
  box->attach(parks, box->create(parks, {{"name", "公園"}}, Uuid::derived("park", "1")), "a.jpg", "original", "small");
  return *box;
}

const Identity& other_member() {
  static const Identity identity = test_fleet().enrol("peer", hash_of("peer"));
  return identity;
}

const Path& scratch_folder() {
  static const ScratchFolder folder;
  return folder.path;
}

void convert_rows(Source& source) {
  const Matching matching = match_columns(*Catalogue::shipped(), source.info(), "");
  RowConverter converter{source.info(), matching, "", "", japan_offset};
  source.read([&](SourceRow& row) { accepted([&] { converter.convert(row); }); });
  static_cast<void>(converter.warnings());
}

void read_as_import(std::string_view bytes, const std::string& name, const ReadOptions& reading = {}) {
  const TempFile file{scratch_folder()};
  file.write(bytes);
  convert_rows(*open_source(file, {name, scratch_folder(), japan_offset, reading}));
}

// A piece for each name, as far as both go.
std::string zip_of(std::initializer_list<const char*> names, std::string_view input) {
  const std::vector<std::string_view> pieces = pieces_of(input);
  ZipWriter writer;
  for (std::size_t index = 0; index < std::min(names.size(), pieces.size()); ++index)
    writer.add(names.begin()[index], std::string{pieces[index]}, ZipWriter::Packing::stored);
  return writer.to_bytes();
}

bool fuzz_handshake(std::string_view input) {
  static const Identity identity = test_fleet().enrol("box", hash_of("box"));
  Beacon::open(identity, input);
  accepted([&] {
    ByteReader in{input};
    static_cast<void>(Certificate::read_from(in).is_from(identity.fleet));
    Hello::from_bytes(in.rest());
  });
  Channel dialler{other_member(), noise::Role::initiator, [&] { return std::string{input.substr(0, 1000)}; }};
  Channel listener{identity, noise::Role::responder, [] { return std::string{}; }};
  // A piece takes the place of one of the three messages, or follows them. An empty one lets the real message through.
  const std::vector<std::string_view> pieces = pieces_of(input);
  return accepted([&] {
           for (std::size_t step = 0; step < pieces.size(); ++step) {
             Channel& to = step == 1 ? dialler : listener;
             const std::string real = (step == 1 ? listener : dialler).take_output();
             to.receive(pieces[step].empty() ? real : pieces[step]);
             while (to.next_frame()) continue;
           }
         }) &&
         listener.established();
}

bool fuzz_frames(std::string_view input) {
  Store& store = used_box().store();
  Now now{Instant{0}, quake};
  static const Identity identity = test_fleet().enrol("box", hash_of("box"));
  Engine engine{identity, {store.process()}, store, now};
  std::vector<std::shared_ptr<const Store::Commit>> commits;
  store.on_commit([&](std::shared_ptr<const Store::Commit> commit) { commits.push_back(std::move(commit)); });
  Channel peer{other_member(), noise::Role::initiator, [] { return Hello{2, false, false, false, {1, 1}}.to_bytes(); }};
  const LinkId link = engine.open({}, now);
  bool open = true;
  const auto deliver = [&] {
    engine.received(link, peer.take_output(), now);
    while (auto next = engine.next_action()) {
      if (const auto* send = std::get_if<action::Send>(&*next)) peer.receive(send->bytes);
      if (std::holds_alternative<action::Close>(*next)) open = false;
      if (const auto* work = std::get_if<action::Work>(&*next)) {
        work->run(store);
        for (const auto& commit : std::exchange(commits, {})) engine.committed(*commit, now);
        engine.finished(work->done, now);
      }
    }
    while (peer.next_frame()) continue;
  };
  deliver();
  for (const std::string_view frame : pieces_of(input)) {
    peer.send(frame);
    deliver();
    now.instant += Instant{100};
    engine.tick(now);
  }
  engine.status(now);
  store.on_commit({});
  return open;
}

bool fuzz_sip4d(std::string_view input) {
  const std::string zip =
      input.starts_with("PK")
          ? std::string{input}
          : zip_of({"sip4d_zip_meta.json", "a_columns.json", "a.geojson", "xics.revisions", "a_style.json"}, input);
  accepted([&] { sip4d::validate(ZipReader{zip}, [](const std::string&) {}); });
  Message message;
  if (accepted([&] { message = decode_message(zip); }) && !message.features.empty()) {
    // Whatever a node takes in, it must be able to pass on.
    TestBox box{"box"};
    TestBox next{"next"};
    const bool stored = accepted([&] {
      box.store().write([&](Transaction& transaction) {
        for (const ListedFeature& listed : message.features) transaction.apply(listed.revisions);
      });
    });
    box.send_to(next);
    if (stored && box.describe() != next.describe()) fail(Errc::damaged, "a message changed on being relayed");
  }
  return accepted([&] { read_as_import(zip, "a.zip"); });
}

bool fuzz_bundle(std::string_view input) {
  TestBox& box = used_box();
  const TempFile file{box.folder.path};
  if (is_bundle(input)) {
    file.write(input);
  } else {
    EnvelopeWriter envelope{other_member(), [&](std::string_view bytes) { file.write(bytes); }};
    for (const std::string_view record : pieces_of(input)) envelope.add(record);
  }
  UnpackReport report;
  return accepted([&] { report = unpack(box.store(), box.identity, file); }) && report.faults.empty();
}

bool fuzz_csv(std::string_view input) {
  return accepted([&] { read_as_import(input, "a.csv"); });
}

// KML, GPX, GML or GeoJSON. Several pieces are the files of a KMZ.
bool fuzz_map(std::string_view input) {
  if (pieces_of(input).size() == 1) return accepted([&] { read_as_import(input, "a", {.sheet = "*"}); });
  return accepted([&] { read_as_import(zip_of({"doc.kml", "a.kml", "files/b.kml"}, input), "a.kmz"); });
}

// An xls; the content of an ods; or the parts of an xlsx. The helper's readers run here, where the
// fuzzer sees them.
bool fuzz_workbook(std::string_view input) {
  const bool is_xls = input.starts_with("\xD0\xCF");
  const bool is_ods = pieces_of(input).size() == 1;
  const TempFile file{scratch_folder()};
  if (is_xls)
    file.write(input);
  else if (is_ods)
    file.write(zip_of({"content.xml"}, input));
  else
    file.write(zip_of({"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/worksheets/a.xml", "xl/sharedStrings.xml",
                       "xl/styles.xml"},
                      input));
  return accepted([&] {
    const TempFile sheets{scratch_folder()};
    SpoolWriter out{sheets};
    (is_xls ? xls::read_sheets : is_ods ? ods::read_sheets : xlsx::read_sheets)(file.path(), out);
    out.finish();
    const SourceOptions options{"a", scratch_folder(), japan_offset, {.sheet = "*"}};
    convert_rows(*open_table_source(choose_sheets(read_spool(sheets), options), {.title = "workbook"}, options));
  });
}

// A workbook's sheet, and its shared strings.
bool fuzz_template(std::string_view input) {
  const std::vector<std::string_view> pieces = pieces_of(input);
  ZipWriter zip;
  zip.add("xl/workbook.xml", "<workbook><calcPr/></workbook>", ZipWriter::Packing::stored);
  zip.add("xl/worksheets/a.xml", fmt::format("<worksheet>{}</worksheet>", pieces.front()), ZipWriter::Packing::stored);
  zip.add("xl/sharedStrings.xml", fmt::format("<sst>{}</sst>", pieces.back()), ZipWriter::Packing::stored);
  Snapshot snapshot = used_box().store().read();
  const ReportContext context{Mode::live, {}, {"_x0041_ <a>", quake}, "box"};
  Placeholders placeholders{snapshot, context};
  const auto value_of = [&](std::string_view text) { return placeholders.value_of(text); };
  return accepted([&] { xlsx::fill_template(zip.to_bytes(), value_of, [] { return std::vector<std::string>{"※"}; }); });
}

}  // namespace

const std::map<std::string, FuzzTarget>& fuzz_targets() {
  static const std::map<std::string, FuzzTarget> targets{{"handshake", &fuzz_handshake},
                                                         {"frames", &fuzz_frames},
                                                         {"sip4d", &fuzz_sip4d},
                                                         {"bundle", &fuzz_bundle},
                                                         {"csv", &fuzz_csv},
                                                         {"template", &fuzz_template},
                                                         {"map", &fuzz_map},
                                                         {"workbook", &fuzz_workbook}};
  return targets;
}

}  // namespace xics::test
