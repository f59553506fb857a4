#include "sync/bundle/bundle.hpp"

#include "sync/secure/revocations.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random.hpp"

namespace xics::test {
namespace {

struct Stick {
  TestBox post{"post"};
  TestBox unit{"unit"};
  Uuid id = post.create(rescues, rescue_case({{"victim_name", "要救助者の氏名"}}));

  std::string packed(const PackRequest& request = {}) {
    std::string bytes;
    pack(post.store(), post.identity, request, [&](std::string_view piece) { bytes += piece; });
    return bytes;
  }
  static UnpackReport unpacked(TestBox& box, const std::string& bytes) {
    const TempFile file{box.folder.path};
    file.write(bytes);
    return unpack(box.store(), box.identity, file);
  }
};

}  // namespace

TEST_CASE_FIXTURE(Stick, "a bundle brings everything to a member never met, and again brings nothing") {
  const Attachment photo = post.attach(rescues, id, "a.jpg", Random{1}.bytes(600'000), "small");
  const std::string bytes = packed();
  CHECK(!mentions(bytes, "post"));
  const UnpackReport first = unpacked(unit, bytes);
  CHECK(first.faults == Texts{});
  CHECK(first.new_revisions == 2);
  CHECK(first.new_files == 2);
  CHECK(unit.store().holdings().digest() == post.store().holdings().digest());
  CHECK(unit.store().blobs().has(photo.original.sha256));
  const UnpackReport second = unpacked(unit, bytes);
  CHECK(second.new_revisions + second.new_files == 0);
  CHECK(second.receipts.seen_before);
}

TEST_CASE_FIXTURE(Stick, "a cut or altered bundle keeps what is whole, the most urgent first") {
  Random random{2};
  for (int count = 0; count < 600; ++count) post.create(parks, {{"name", to_hex(random.bytes(40))}});
  const Uuid alert = post.create(alerts, {{"message", "退避"}});
  const std::string whole = packed();
  std::string bytes = whole;
  SUBCASE("cut") { bytes.resize(bytes.size() / 2); }
  SUBCASE("altered") { bytes[bytes.size() / 2] ^= 1; }
  const UnpackReport report = unpacked(unit, bytes);
  REQUIRE(report.faults.size() == 1);
  CHECK(mentions(report.faults[0], "all before that was kept"));
  CHECK(unit.feature(alerts, alert).text("message") == "退避");
  CHECK(report.new_revisions > 100);
  CHECK(report.new_revisions < 400);
  unpacked(unit, whole);
  CHECK(unit.describe() == post.describe());
}

TEST_CASE_FIXTURE(Stick, "a bundle for one node leaves out what it holds, and shows another no half features") {
  post.send_to(unit);
  post.patch(rescues, id, {{"victims", 2}});
  post.create(parks, {{"name", "new"}});
  const std::string bytes =
      packed({.recipient = Receipt{unit.identity.id(), "unit", false, {}, unit.store().holdings()}});
  CHECK(unpacked(unit, bytes).revisions == 2);
  CHECK(unit.describe() == post.describe());
  TestBox third{"third"};
  const UnpackReport report = unpacked(third, bytes);
  CHECK(report.new_revisions == 1);
  CHECK(report.skipped == 1);
  CHECK(third.feature(rescues, id).cells.empty());
}

TEST_CASE_FIXTURE(Stick, "another fleet cannot read a bundle, and a revoked packer's is refused") {
  TestBox stranger{"stranger", 0, 2};
  CHECK_REFUSED("another fleet", unpacked(stranger, packed()));
  CHECK_REFUSED("not a bundle", unpacked(unit, "PK\x03\x04"));
  unit.store().write([&](Transaction& transaction) {
    record_revocation(transaction, {"admin", quake}, test_fleet().revoke(post.identity.id(), "post"));
    // Not even deleting it takes a revocation back.
    Slot slot = transaction.open(fleet_layer::revocations(), Uuid::derived("_revocations", to_hex(post.identity.id())));
    REQUIRE(slot.exists());
    write_cells(transaction, slot, {"post", quake}, {{"statement", "x"}, {"time_to", "x"}});
  });
  CHECK_REFUSED("post, which has been revoked", unpacked(unit, packed()));
  CHECK(unit.feature(rescues, id).cells.empty());
}

TEST_CASE_FIXTURE(Stick, "a bundle of any limit is whole, within it, most urgent first, and counts what it left") {
  Random random{1};
  for (int count = 0; count < 30; ++count) post.create(parks, {{"name", to_hex(random.bytes(200))}});
  post.create(rescues, rescue_case({{"note", to_hex(random.bytes(60'000))}}));
  post.attach(rescues, id, "large.jpg", random.bytes(300'000));
  post.attach(rescues, id, "small.jpg", random.bytes(3'000));
  const Uuid alert = post.create(alerts, {{"message", "退避"}});
  for (const auto& [limit, files] :
       {std::pair{3'000U, 0U}, {7'000U, 0U}, {40'000U, 1U}, {200'000U, 1U}, {500'000U, 2U}}) {
    std::string bytes;
    const PackReport report =
        pack(post.store(), post.identity, {.max_bytes = limit}, [&](std::string_view piece) { bytes += piece; });
    TestBox box{"box"};
    const UnpackReport taken = unpacked(box, bytes);
    CHECK(bytes.size() <= limit);
    CHECK(taken.faults == Texts{});
    CHECK(!box.feature(alerts, alert).cells.empty());
    CHECK(taken.new_revisions + report.left_revisions == 35);
    CHECK(taken.new_files == files);
    CHECK(report.left_files == 2 - files);
    // The one long note does not keep the parks out.
    if (limit == 40'000) CHECK(report.left_revisions == 1);
  }
  CHECK(mentions(error_of([&] { packed({.max_bytes = 200}); }), "even an empty bundle"));
}

TEST_CASE("a bundle's size is read with or without a unit") {
  CHECK(parse_bundle_size("700M") == 700'000'000U);
  CHECK(parse_bundle_size("1.5 GB") == 1'500'000'000U);
  CHECK(parse_bundle_size("64KiB") == 65'536U);
  CHECK(parse_bundle_size("4096") == 4096U);
  for (const char* bad : {"", "M", "0", "-1M", "5X", "1e30", "nan", "5iB"}) CHECK(!parse_bundle_size(bad));
}

}  // namespace xics::test
