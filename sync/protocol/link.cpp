#include "sync/protocol/link.hpp"

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

Link::Link(NodeState& state, ReceiptBook& book, const Observer& observer, LinkId id, LinkOptions options)
    : Line{state},
      gossip{*this, book},
      eras_{*this, book},
      observer_{observer},
      id_{id},
      options_{std::move(options)},
      liveness_{state.now.instant},
      greeted_at_{state.now.instant},
      channel_{state.identity, options_.dialled ? noise::Role::initiator : noise::Role::responder,
               [this] { return say_hello(); }} {
  contact_.address = options_.address;
  contact_.dialled = options_.dialled;
  contact_.started = state.now.time;
}

std::string Link::say_hello() {
  greeted_with_ = node.holdings;
  if (!options_.dialled) greeted_at_ = node.now.instant;
  const SyncSettings& own = node.settings;
  return Hello{
      own.process,    own.hub, own.thin, options_.metered, node.holdings.digest(), {node.now.time, node.now.trust},
      eras_.own_era()}
      .to_bytes();
}

void Link::send(const ByteWriter& frame) {
  if (is_live()) channel_.send(frame.bytes());
}

std::size_t Link::send_measured(const ByteWriter& head, std::string_view payload) {
  if (!is_live()) return 1;
  channel_.send(head.bytes(), payload);
  return channel_.flush();
}

void Link::start_work(std::function<void(Store&)> run, std::function<void()> done) {
  ++works_;
  auto failure = std::make_shared<std::optional<std::string>>();
  node.actions.emplace_back(action::Work{[run = std::move(run), failure](Store& store) {
                                           try {
                                             run(store);
                                           } catch (const std::exception& error) {
                                             *failure = error.what();
                                           }
                                         },
                                         [this, done = std::move(done), failure] {
                                           --works_;
                                           if (!*failure) return done();
                                           inbox.abandon();
                                           close(**failure, Cause::fault);
                                         }});
}

void Link::receive(std::string_view bytes) {
  if (closed_) return;
  contact_.bytes_received += bytes.size();
  liveness_.heard(node.now.instant);
  try {
    channel_.receive(bytes);
    if (!met_ && channel_.established()) begin();
    while (!closed_) {
      const auto next = channel_.next_frame();
      if (!next) break;
      handle(*next);
    }
  } catch (const Error& error) {
    const bool refusal = error.code() == Errc::forbidden || error.code() == Errc::newer_version;
    close(error.what(), refusal ? Cause::refusal : Cause::fault);
  }
}

void Link::begin() {
  hello_ = Hello::from_bytes(channel_.peer_hello());
  clock_heard_at_ = node.now.instant;
  peer = channel_.peer();
  contact_.peer = peer.name;
  contact_.node = peer.id();
  thin = node.settings.thin || hello_.thin;
  metered = options_.metered || hello_.metered;
  const bool uplink = node.settings.hub || hello_.hub || metered || thin;
  liveness_.start(options_.mesh ? Liveness::Kind::mesh
                  : uplink      ? Liveness::Kind::uplink
                                : Liveness::Kind::direct,
                  options_.dialled);
  sender.pacer().observe_round_trip(node.now.instant - greeted_at_);
  eras_.greeted(hello_.era);
  met_ = true;
  observer_.met(*this);
  if (closed_) return;

  inbox.announce_partial_messages();
  if (const IdSet since = node.holdings.minus(greeted_with_); !since.empty()) send(frame(FrameType::have, since));
  if (hello_.digest == greeted_with_.digest()) return finish_comparison(greeted_with_);
  comparison_.emplace(greeted_with_);
  if (options_.dialled) send(frame(FrameType::compare).raw(comparison_->begin()));
}

void Link::compare(std::string_view body) {
  if (!comparison_) fail(Errc::invalid, "a comparison came when none was due");
  if (const std::string answer = comparison_->answer(body); !answer.empty())
    send(frame(FrameType::compare).raw(answer));
  if (!comparison_->done()) return;
  finish_comparison(comparison_->theirs());
  comparison_.reset();
}

void Link::finish_comparison(const Holdings& theirs) {
  peer_holds.add(theirs);
  peer_holds.share_with(node.holdings);
  greeted_with_ = {};
  compared_ = true;
  requests.offer(peer_holds.minus(node.holdings));
  eras_.meet(receipt());
  gossip.begin();
}

void Link::handle(std::string_view bytes) {
  ByteReader in{bytes};
  switch (const auto type = in.fixed<FrameType>()) {
    case FrameType::compare:
      return compare(in.rest());
    case FrameType::have: {
      const IdSet ids = IdSet::read_from(in);
      peer_also_holds(ids);
      sender.peer_got(ids);
      if (compared_) requests.offer(ids);
      return;
    }
    case FrameType::resume: {
      const auto message = in.fixed<std::uint64_t>();
      return sender.resume(message, in.number());
    }
    case FrameType::ping:
      return send(frame(FrameType::pong));
    case FrameType::pong:
      eras_.answered_ping(receipt());
      return observer_.answered_ping(*this);
    case FrameType::era:
      return eras_.read_frame(in);
    case FrameType::clock:
      hello_.clock = ClockReport::read_from(in);
      clock_heard_at_ = node.now.instant;
      return;
    case FrameType::bye: {
      const Cause cause = std::min(in.fixed<Cause>(), Cause::refusal);
      return end(fmt::format("{} says {}", peer.name, shown(in.text())), cause);
    }
    default:
      if (!compared_ && type <= FrameType::defer) fail(Errc::invalid, "a frame came before holdings were compared");
      if (!gossip.handle(type, in) && !references.handle(type, in)) handle_transfer(type, in);
  }
}

void Link::handle_transfer(FrameType type, ByteReader& in) {
  switch (type) {
    case FrameType::want:
      return sender.want(IdSet::read_from(in));
    case FrameType::unwant:
      return sender.unwant(IdSet::read_from(in));
    case FrameType::withdraw: {
      const IdSet ids = IdSet::read_from(in);
      // What this node has refused is withdrawn straight afterwards.
      const std::string refusal = inbox.take_refusal();
      held_up(refusal.empty() ? Stall::Cause::unreadable : Stall::Cause::refused, Stall::Way::in, ids, refusal);
      return requests.forget(ids);
    }
    case FrameType::postponed: {
      const auto cause = std::min(in.fixed<Stall::Cause>(), Stall::Cause::refused);
      return held_up(cause, Stall::Way::out, IdSet::read_from(in));
    }
    case FrameType::message:
      return inbox.add_message(std::string{in.rest()});
    case FrameType::part:
      return inbox.add_part(in);
    case FrameType::fetch: {
      const RevisionId file = read_file_id(in);
      return sender.fetch(file, in.number());
    }
    case FrameType::chunk: {
      const RevisionId file = read_file_id(in);
      const std::uint64_t offset = in.number();
      return inbox.add_chunk(file, requests.blob_being_fetched(file), offset, in.rest());
    }
    case FrameType::reference_fetch:
      return sender.fetch_reference(in);
    case FrameType::reference_chunk:
      return inbox.add_reference_chunk(in);
    case FrameType::ack:
    case FrameType::refuse:
    case FrameType::defer:
      return sender.answered(type, type == FrameType::refuse && !in.done() ? in.text() : "");
    default:
      return;
  }
}

void Link::committed(const IdSet& added) {
  // More than this is a bulk load, which the peer should ask for on its best link.
  constexpr std::uint64_t most_pushed = 64;
  if (!is_live()) return;
  requests.forget(added);
  IdSet own =
      added.where([&](WriterId writer) { return writer.process == node.settings.process && !writer.is_file(); });
  if (!compared_ || own.count() > most_pushed) own = {};
  // A push names its own revisions, and an acknowledgement those that came over this link.
  const IdSet pushed = peer_holds.lacking(own);
  if (const IdSet news = added.minus(pushed).minus(inbox.arriving()); !news.empty()) send(frame(FrameType::have, news));
  if (!pushed.empty()) sender.push(pushed);
}

void Link::ping() { send(frame(FrameType::ping)); }

void Link::probe() {
  ping();
  liveness_.probe(node.now.instant);
}

void Link::tick() {
  if (closed_) return;
  requests.tick();
  const Liveness::Verdict verdict = liveness_.check(node.now.instant);
  if (verdict == Liveness::Verdict::ping) ping();
  if (verdict != Liveness::Verdict::dead) return;
  end(met_ ? fmt::format("no answer for {}", format_span((node.now.instant - last_heard()).count()))
           : "the handshake timed out",
      Cause::ordinary);
}

Instant Link::deadline() const {
  if (closed_) return never;
  return std::min(
      {liveness_.deadline(), requests.deadline(), references.deadline(), compared_ ? eras_.deadline() : never});
}

void Link::flush() {
  std::string bytes = channel_.take_output();
  contact_.bytes_sent += bytes.size();
  if (!bytes.empty()) node.actions.emplace_back(action::Send{id_, std::move(bytes)});
}

void Link::pump() {
  inbox.pump();
  if (closed_) return;
  if (compared_) {
    eras_.pump();
    references.pump();
    sender.pump();
  }
  liveness_.expect(!compared_ || sender.awaits_answer() || !requests.asked().empty(), node.now.instant);
  const bool is_in_step = in_step();
  if (is_in_step || was_in_step_) last_sync_ = node.now.time;
  was_in_step_ = is_in_step;
  flush();
}

bool Link::in_step() const {
  if (!compared_) return false;
  if (!metered) return peer_holds.digest() == node.holdings.digest();
  return peer_holds.revisions_digest() == node.holdings.revisions_digest() &&
         peer_holds.count(Track::thumbnails) == node.holdings.count(Track::thumbnails);
}

void Link::close(const std::string& reason, Cause cause) {
  send(frame(FrameType::bye).fixed(cause).text(reason));
  end(reason, cause);
}

void Link::lose(const std::string& reason) { end(reason, Cause::ordinary); }

void Link::end(const std::string& reason, Cause cause) {
  if (closed_) return;
  flush();
  closed_ = true;
  cause_ = cause;
  contact_.reason = reason;
  contact_.ended = node.now.time;
  // A peer that fell silent was last in step when it was last heard.
  if (was_in_step_) last_sync_ = node.now.time - (node.now.instant - last_heard()).count();
  requests.forget(IdSet{requests.asked()});
  references.end();
  node.actions.emplace_back(action::Close{id_});
}

ClockReport Link::peer_clock() const {
  return {hello_.clock.time + (node.now.instant - clock_heard_at_).count(), hello_.clock.trust};
}

Contact Link::contact() const {
  Contact contact = contact_;
  contact.progress = progress;
  contact.refused = cause_ == Cause::refusal;
  if (met_ && cause_ == Cause::ordinary)
    contact.outcome = in_step() ? Contact::Outcome::complete : Contact::Outcome::partial;
  return contact;
}

}  // namespace xics
