#include "daemon/serve/links.hpp"

#include <netinet/tcp.h>

#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>
#include <nlohmann/json.hpp>

#include "daemon/node/log.hpp"
#include "daemon/node/status.hpp"
#include "daemon/serve/settings.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

struct Links::Connection {
  explicit Connection(Tcp::socket connected)
      : socket{std::move(connected)}, ended{socket.get_executor(), asio::steady_timer::time_point::max()} {}

  Tcp::socket socket;
  asio::steady_timer ended;
  std::string queued;
  bool writing = false;
  bool closed = false;
  std::uint64_t process = 0;
  std::optional<Contact> contact;
};

namespace {

SyncSettings settings_of(Node& node) {
  SyncSettings settings{node.store.process(), node.hub, node.settings.flag(thin_setting)};
  const Path folder = node.settings.text(trace_setting);
  if (folder.empty()) return settings;
  std::error_code told_with_each_message;
  std::filesystem::create_directories(folder, told_with_each_message);
  settings.trace = [folder, run = to_hex(settings.process).substr(0, 8),
                    count = std::make_shared<std::atomic<unsigned>>(0)](std::string_view zip) {
    try {
      make_folder(folder);
      write_file(folder / fmt::format("{}-{:06}.zip", run, ++*count), zip);
    } catch (const Error& error) {
      log(Severity::warning, "a message was sent but not traced: {}", error.what());
    }
  };
  return settings;
}

void tune_for_sync(Tcp::socket& socket) {
  ErrorCode ignored;
  socket.non_blocking(true, ignored);
  socket.set_option(Tcp::no_delay{true}, ignored);
  // With few segments in flight, as on a lossy radio, a lost one is sent again at even intervals instead of ever longer
  // ones.
  const int on = 1;
  ::setsockopt(socket.native_handle(), IPPROTO_TCP, TCP_THIN_LINEAR_TIMEOUTS, &on, sizeof on);
}

}  // namespace

Links::Links(asio::io_context& io, Node& node, Workers& workers)
    : io_{io},
      node_{node},
      workers_{workers},
      engine_{node.identity, settings_of(node), node.store, now()},
      timer_{io},
      read_buffer_(64 * limits::kib, '\0') {}

Instant Links::instant() const {
  return std::chrono::duration_cast<Instant>(std::chrono::steady_clock::now() - started_);
}

Now Links::now() {
  const NodeClock::Reading clock = node_.clock.read();
  return {instant(), clock.time, clock.trust_for_peers()};
}

Task<Links::Outcome> Links::run(Tcp::socket socket, LinkOptions options, std::function<void(LinkId)> opened) {
  if (stopping_) co_return Outcome{};
  tune_for_sync(socket);
  const auto connection = std::make_shared<Connection>(std::move(socket));
  const LinkId link = engine_.open(std::move(options), now());
  connections_[link] = connection;
  if (opened) opened(link);
  drain();
  while (!connection->closed) {
    ErrorCode error;
    const std::size_t count = connection->socket.read_some(asio::buffer(read_buffer_), error);
    if (error == asio::error::would_block) {
      co_await connection->socket.async_wait(Tcp::socket::wait_read, no_throw);
      continue;
    }
    if (error)
      engine_.lost(link, error == asio::error::eof ? "the connection was closed" : error.message(), now());
    else
      engine_.received(link, {read_buffer_.data(), count}, now());
    drain();
    co_await asio::post(io_, asio::use_awaitable);
  }
  if (!connection->contact) co_await connection->ended.async_wait(no_throw);
  co_return Outcome{connection->contact.value_or(Contact{}), connection->process};
}

Task<> Links::run_accepted(Tcp::socket socket, LinkOptions options) {
  co_await run(std::move(socket), std::move(options), nullptr);
}

void Links::accept(Tcp::socket socket, bool mesh) {
  // Strangers who connect and say nothing must not keep a member out, so the oldest of them makes room.
  if (connections_.size() >= limits::sync_connections) {
    const auto stranger = std::find_if(connections_.begin(), connections_.end(), [](const auto& each) {
      return each.second->process == 0 && !each.second->closed;
    });
    if (stranger == connections_.end()) return;
    close(stranger->first, "there are too many connections");
  }
  ErrorCode gone;
  LinkOptions options{.mesh = mesh, .address = address_of(socket.remote_endpoint(gone))};
  spawn(io_, run_accepted(std::move(socket), std::move(options)));
}

void Links::drain() {
  while (auto action = engine_.next_action()) std::visit([this](auto& each) { carry_out(each); }, *action);
  set_timer();
}

void Links::set_timer() {
  // A deadline that has moved later is left to fire early, which costs less than moving the timer at every packet.
  const Instant deadline = engine_.deadline();
  if (deadline >= timer_at_) return;
  timer_at_ = deadline;
  timer_.expires_after(std::max(deadline - instant(), Instant{1}));
  timer_.async_wait([this](ErrorCode cancelled) {
    if (cancelled) return;
    timer_at_ = never;
    engine_.tick(now());
    drain();
  });
}

void Links::carry_out(action::Send& send) {
  const std::shared_ptr<Connection> connection = connections_.at(send.link);
  if (!connection->writing) {
    ErrorCode seen_by_the_reader;
    send.bytes.erase(0, connection->socket.write_some(asio::buffer(send.bytes), seen_by_the_reader));
  }
  connection->queued += send.bytes;
  if (!connection->queued.empty() && !std::exchange(connection->writing, true))
    spawn(io_, write_queued(connection, send.link));
}

Task<> Links::write_queued(std::shared_ptr<Connection> connection, LinkId link) {
  while (!connection->queued.empty() && !connection->closed) {
    const std::string bytes = std::exchange(connection->queued, {});
    co_await asio::async_write(connection->socket, asio::buffer(bytes), no_throw);
    if (connection->queued.size() > 4 * limits::frame_bytes) close(link, "the peer has stopped reading");
  }
  connection->writing = false;
}

void Links::carry_out(action::Close& close) {
  Connection& connection = *connections_.at(close.link);
  connection.closed = true;
  ErrorCode ignored;
  // Closing over unread bytes would reset the connection, and the peer could lose our last words.
  for (int reads = 0; reads < 64 && connection.socket.read_some(asio::buffer(read_buffer_), ignored) > 0; ++reads)
    continue;
  connection.socket.close(ignored);
}

void Links::carry_out(action::Work& work) {
  workers_.post([this, work = std::move(work)]() mutable {
    work.run(node_.store);
    work.run = {};
    asio::post(io_, [this, done = std::move(work.done)] {
      engine_.finished(done, now());
      drain();
    });
  });
}

void Links::carry_out(action::Met& met) {
  connections_.at(met.link)->process = met.process;
  log(Severity::info, "met {}", met.name);
  peers_changed();
}

void Links::carry_out(action::Ended& ended) {
  const Contact& contact = ended.contact;
  const std::string host = contact.address.substr(0, contact.address.rfind(':'));
  // Someone who keeps knocking is worth one line.
  if (contact.node || std::exchange(last_failure_logged_, host + contact.reason) != host + contact.reason)
    log(contact.outcome == Contact::Outcome::failed ? Severity::warning : Severity::info,
        "contact with {} ended, {}: {} (sent {}, received {})", contact.node ? contact.peer : contact.address,
        name_of(contact.outcome), contact.reason, byte_size(contact.bytes_sent), byte_size(contact.bytes_received));
  if (contact.node) peers_changed();
  const auto connection = connections_.extract(ended.link).mapped();
  connection->contact = std::move(ended.contact);
  connection->ended.cancel();
}

void Links::peers_changed() {
  if (std::exchange(peers_change_pending_, true)) return;
  asio::post(io_, [this] {
    peers_change_pending_ = false;
    review_clock();
    if (node_.events.has_subscribers())
      node_.events.publish("peers", json_text({{"peers", to_json(engine_.peers(now()))}}));
    drain();
  });
}

void Links::review_clock() {
  std::vector<NodeClock::Peer> clocks;
  if (node_.clock.wants_comparing())
    for (const PeerStatus& peer : engine_.peers(now()))
      if (peer.connected) clocks.push_back({peer.clock_offset, peer.clock_trust, peer.hub});
  node_.clock.compare(clocks);
  engine_.tick(now());
  drain();
  if (const auto step = node_.clock.take_correction())
    workers_.post([&node = node_, step] {
      try {
        node.correct_times(step);
      } catch (const std::exception& error) {
        log(Severity::warning, "the times of edits were not corrected: {}", error.what());
      }
    });
  if (!node_.clock.has_unsaved()) return;
  log(Severity::info, "the node's time is now {}", format_stamp(node_.clock.now()));
  workers_.post([&node = node_] {
    try {
      node.save_clock();
    } catch (const std::exception& error) {
      log(Severity::warning, "the clock's offset was not saved: {}", error.what());
    }
  });
}

void Links::close(LinkId link, const std::string& reason) {
  engine_.close(link, reason, now());
  drain();
}

void Links::committed(const Store::Commit& commit) {
  engine_.committed(commit, now());
  drain();
}

void Links::learn(const CarriedReceipts& receipts) {
  engine_.learn(receipts, now());
  drain();
}

SyncStatus Links::status() {
  SyncStatus status = engine_.status(now());
  drain();
  return status;
}

void Links::shut_down() {
  stopping_ = true;
  engine_.shut_down(now());
  drain();
}

}  // namespace xics
