#include <nlohmann/json.hpp>

#include "storage/base/json.hpp"
#include "storage/base/limits.hpp"
#include "sync/secure/beacon.hpp"
#include "sync/secure/channel.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random.hpp"

namespace xics::test {
namespace {

struct ChannelPair {
  ChannelPair(Identity first, Identity second) : dialler{std::move(first)}, listener{std::move(second)} {}
  Identity dialler, listener;
  Channel near{dialler, noise::Role::initiator, [] { return "near"; }};
  Channel far{listener, noise::Role::responder, [] { return "far"; }};

  void shake_hands() {
    far.receive(near.take_output());
    near.receive(far.take_output());
    far.receive(near.take_output());
  }
};

Identity member_named(const std::string& name, std::uint8_t fleet = 1) {
  return test_fleet(fleet).enrol(name, hash_of(name));
}

}  // namespace

TEST_CASE("Noise XX gives the bytes of the Cacophony test vector" *
          doctest::skip(!sample_file("noise-xx-vectors.json"))) {
  const Json vector = parse_json(read_file(*sample_file("noise-xx-vectors.json")), "the vectors")["vectors"][0];
  const auto bytes = [](const Json& hex) { return *from_hex(hex.get<std::string>()); };
  const auto key = [&](const char* name) { return *hash_from_hex(vector[name].get<std::string>()); };
  std::array<noise::Handshake, 2> sides{
      {{noise::Role::initiator, bytes(vector["init_prologue"]), key("init_static"), key("init_ephemeral")},
       {noise::Role::responder, bytes(vector["resp_prologue"]), key("resp_static"), key("resp_ephemeral")}}};
  const Json& messages = vector["messages"];
  for (std::size_t index = 0; index < 3; ++index) {
    const std::string sealed = sides[index % 2].write(bytes(messages[index]["payload"]));
    CHECK(to_hex(sealed) == messages[index]["ciphertext"].get<std::string>());
    CHECK(sides[1 - index % 2].read(sealed) == bytes(messages[index]["payload"]));
  }
  CHECK(sides[0].hash() == key("handshake_hash"));
  std::array transports{sides[0].split(), sides[1].split()};
  REQUIRE(messages.size() == 6);
  for (std::size_t index = 3; index < messages.size(); ++index) {
    const std::string sealed = transports[index % 2].sending.encrypt(bytes(messages[index]["payload"]));
    CHECK(to_hex(sealed) == messages[index]["ciphertext"].get<std::string>());
    CHECK(transports[1 - index % 2].receiving.decrypt(sealed) == bytes(messages[index]["payload"]));
  }
}

TEST_CASE("a link that brings a byte at a time, or nothing, is asked for frames any number of times") {
  ChannelPair pair{member_named("post"), member_named("unit")};
  pair.shake_hands();
  const Texts sent{"first", Random{5}.bytes(5000), std::string(100'000, 'a'), "last"};
  Texts received;
  for (const std::string& each : sent) {
    pair.near.send(each);
    for (const char& byte : pair.near.take_output()) {
      pair.far.receive({&byte, 1});
      while (const auto frame = pair.far.next_frame()) received.emplace_back(*frame);
    }
    for (int idle = 0; idle < 100; ++idle) REQUIRE(!pair.far.next_frame());
  }
  CHECK(received == sent);
}

TEST_CASE("frames of any size arrive whole, however the bytes are split") {
  ChannelPair pair{member_named("post"), member_named("unit")};
  pair.shake_hands();
  CHECK(pair.far.peer().name == "post");
  CHECK(pair.near.peer_hello() == "far");
  Random random{5};
  const Texts sent{"x", random.bytes(300'000), std::string(3'000'000, 'a'), "last"};
  for (const std::string& each : sent) pair.near.send(each);
  const std::string wire = pair.near.take_output();
  CHECK(!mentions(wire, "last"));
  Texts received;
  for (std::size_t at = 0, step = 0; at < wire.size(); at += step) {
    step = 1 + random.below(at < 100 ? 2 : 9000);
    pair.far.receive(std::string_view{wire}.substr(at, step));
    while (const auto frame = pair.far.next_frame()) received.emplace_back(*frame);
  }
  CHECK((received == sent));
}

TEST_CASE("a node of another fleet is told only that, and learns no key or name") {
  ChannelPair pair{member_named("stranger", 2), member_named("post")};
  CHECK_REFUSED("another fleet", pair.far.receive(pair.near.take_output()));
  const std::string answer = pair.far.take_output();
  CHECK(answer.size() == 7);
  CHECK_REFUSED("another fleet", pair.near.receive(answer));
}

TEST_CASE("knowing the fleet's secret does not make a member, nor does another's certificate") {
  Identity forger = member_named("post");
  SUBCASE("a certificate with a new name") { forger.certificate.name = "hub"; }
  SUBCASE("a certificate for another key") { forger.key = SigningKey{hash_of("mine")}; }
  ChannelPair pair{forger, member_named("unit")};
  CHECK_REFUSED("not signed by this fleet", pair.shake_hands());
}

TEST_CASE("what is not our protocol is named for what it is") {
  ChannelPair pair{member_named("post"), member_named("unit")};
  SUBCASE("HTTP") { CHECK_REFUSED("not an xics node", pair.far.receive("GET / HTTP/1.1\r\n")); }
  SUBCASE("a later version") { CHECK_REFUSED("protocol version 9", pair.far.receive("XICS\x09")); }
  SUBCASE("a huge handshake") { CHECK_REFUSED("malformed", pair.far.receive("XICS\x01\xFF\xFF")); }
  SUBCASE("an altered record") {
    pair.shake_hands();
    pair.near.send("frame");
    std::string wire = pair.near.take_output();
    wire[5] ^= 1;
    pair.far.receive(wire);
    CHECK_REFUSED("altered", pair.far.next_frame());
  }
  SUBCASE("a frame that expands beyond the limit") {
    pair.shake_hands();
    pair.near.send(std::string(limits::frame_bytes + limits::mib, 'a'));
    pair.far.receive(pair.near.take_output());
    CHECK_REFUSED("claims 9437184 bytes", pair.far.next_frame());
  }
}

TEST_CASE("two beacons of one node share nothing, and only its fleet can read them") {
  const Identity post = member_named("post");
  const Beacon beacon{post.id(), 42, 7421};
  const std::string first = beacon.seal(post);
  const std::string second = beacon.seal(post);
  for (std::size_t at = 0; at + 6 <= first.size(); ++at) CHECK(!mentions(second, first.substr(at, 6)));
  CHECK(Beacon::open(member_named("unit"), first)->process == 42);
  CHECK(!Beacon::open(member_named("stranger", 2), first));
  CHECK(!Beacon::open(post, first.substr(1)));
}

TEST_CASE("key files read back, and say when they are altered or of another kind") {
  Fleet fleet = test_fleet();
  const Identity post = fleet.enrol("指揮所", hash_of("seed"));
  CHECK(Identity::from_file(post.to_file()).id() == post.id());
  CHECK(Fleet::from_file(fleet.to_file()).roster().at(0).id == post.id());
  std::string altered = post.to_file();
  CHECK_REFUSED("altered", Identity::from_file(altered.replace(altered.find("指揮所"), 3, "本")));
  CHECK_REFUSED("not an xics fleet key", Fleet::from_file(post.to_file()));
  CHECK(Revocation::from_text(fleet.revoke(post.id(), "指揮所").to_text())->is_from(fleet.public_key()));
  CHECK(!test_fleet(2).revoke(post.id(), "指揮所").is_from(fleet.public_key()));
}

}  // namespace xics::test
